import { goOffline } from "../page/offline";
import { restoreTheme } from "../page/theme";

restoreTheme();
const { theme } = document.documentElement.dataset;
if (theme) for (const example of document.querySelectorAll("liftlab-playground")) example.setAttribute("theme", theme);
goOffline(() => {});
