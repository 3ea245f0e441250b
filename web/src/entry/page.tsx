import { inspect } from "liftlab";
import { render } from "preact";
import { Page } from "../page/Page";
import { restore } from "../page/session";
import { restoreTheme } from "../page/theme";

// The solver loads while the page is drawn. If it fails to, the next call says so.
inspect("").catch(() => {});
restoreTheme();
void restore().then((initial) => render(<Page initial={initial} />, document.body));
