/** `resize.js`: fits each liftlab iframe on a page to its content. It imports nothing, so it needs no CORS. */

addEventListener("message", ({ data, source }) => {
  if (typeof data?.liftlabHeight !== "number") return;
  for (const frame of document.querySelectorAll<HTMLIFrameElement>('iframe[src*="embed.html"]')) {
    if (frame.contentWindow === source) frame.height = String(data.liftlabHeight);
  }
});

for (const frame of document.querySelectorAll<HTMLIFrameElement>('iframe[src*="embed.html"]')) {
  frame.contentWindow?.postMessage("liftlabHeight", "*");
}
