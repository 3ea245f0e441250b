import { render } from "preact";
import { Page } from "../page/Page";
import { restore } from "../page/session";
import { restoreTheme } from "../page/theme";

restoreTheme();
void restore().then((initial) => render(<Page initial={initial} />, document.body));
