import { expect, test } from "@playwright/test";
import { count, decode, LiftlabError } from "liftlab";

const failure = (promise) =>
  promise.then(
    () => Promise.reject(new Error("it succeeded")),
    (error) => error,
  );

test("a mistake is an Error whose span indexes the JavaScript string", async () => {
  const source = "# ∀ 𝑥 🙂\nV = {alice}\nsmokes(x) -> smokes(alcie)";
  const error = await failure(count(source));
  expect(error).toBeInstanceOf(LiftlabError);
  expect(error).toBeInstanceOf(Error);
  expect(error.kind).toBe("input");
  const [{ span, help, message }] = error.diagnostics;
  expect(source.slice(span.start, span.end)).toBe("alcie");
  expect(help).toContain("alice");
  expect(error.message).toBe(message);
});

test("a span in the evidence says so", async () => {
  const evidence = "smokes(zoë)\nsmokes(zoë,zoë)";
  const error = await failure(count("V = {zoë}\nsmokes(x) | rich(x)", { evidence }));
  const { start, origin } = error.diagnostics[0].span;
  expect([origin, start >= evidence.indexOf("\n")]).toEqual(["evidence", true]);
});

for (const [source, options] of [
  ["P(x)", { n: -1 }],
  ["P(x)", { n: 1.5 }],
  ["P(x)", { n: "3" }],
  ["P(x)", { n: 2 ** 40 }],
  ["P(x)", { n: 3, engine: "magic" }],
  [42, {}],
]) {
  test(`bad arguments are refused: ${JSON.stringify([source, options])}`, async () => {
    expect((await failure(count(source, options))).kind).toBe("input");
  });
}

test("deep nesting is refused, not a crash", async () => {
  const error = await failure(count(`${"(".repeat(200_000)}P${")".repeat(200_000)}`));
  expect(["input", "limit"]).toContain(error.kind);
  expect(error.message).not.toContain("stack");
});

test("a signal that has already aborted fails the call with its reason", async () => {
  const reason = new Error("never mind");
  expect(await failure(count("P(x)", { n: 1, signal: AbortSignal.abort(reason) }))).toBe(reason);
});

test("files are decoded from UTF-16 and Windows-1252", async () => {
  expect(await decode(Buffer.from("\ufeff∀x P(x)", "utf16le"))).toBe("∀x P(x)");
  expect(await decode(Buffer.from("¬café(x)", "latin1"))).toBe("¬café(x)");
});
