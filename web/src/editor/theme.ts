import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { tags } from "@lezer/highlight";

/** The colours are those of `style/theme.css`, so one theme serves light and dark. */
export const theme: Extension = [
  EditorView.theme({
    "&": { fontSize: "0.9em", maxHeight: "var(--editor-most)", color: "var(--ink)" },
    "&.cm-focused": { outline: "none" },
    ".cm-scroller": { fontFamily: "var(--mono)", lineHeight: "1.65", fontVariantLigatures: "none" },
    ".cm-content": { padding: "0.7em 0", caretColor: "var(--ink)" },
    ".cm-content, .cm-gutter": { minHeight: "var(--editor-least)" },
    ".cm-line": { padding: "0 0.8em 0 0.4em" },
    ".cm-gutters": { background: "none", border: "none", color: "var(--muted)" },
    ".cm-lineNumbers .cm-gutterElement": { padding: "0 0.4em 0 0.7em", minWidth: "2.2em" },
    ".cm-placeholder": { color: "var(--muted)" },
    "&.cm-focused .cm-matchingBracket": { background: "var(--accent-wash)" },
    ".cm-tooltip": {
      background: "var(--card)",
      border: "1px solid var(--rule-strong)",
      borderRadius: "4px",
      maxWidth: "min(32em, 90vw)",
    },
    ".cm-tooltip.cm-tooltip-autocomplete > ul": { fontFamily: "var(--mono)" },
    ".cm-tooltip-autocomplete ul li[aria-selected]": { background: "var(--accent)", color: "var(--paper)" },
    ".cm-completionDetail": { fontFamily: "var(--serif)", fontStyle: "normal" },
    ".cm-snippetField": { background: "var(--accent-wash)" },
    ".cm-diagnostic": { fontFamily: "var(--serif)", padding: "0.4em 0.7em" },
    ".cm-diagnostic-error": { borderLeft: "3px solid var(--warning)" },
    ".cm-diagnostic-warning": { borderLeft: "3px solid var(--ochre)" },
    ".cm-diagnosticAction": {
      display: "block",
      margin: "0.4em 0 0.2em",
      padding: "0.15em 0.6em",
      border: "1px solid var(--rule-strong)",
      background: "var(--card)",
      color: "var(--accent)",
    },
    ".cm-diagnostic-info": { borderLeft: "3px solid var(--accent)" },
    ".cm-lintRange-error, .cm-lintRange-warning, .cm-lintRange-info": {
      backgroundImage: "none",
      textUnderlineOffset: "0.3em",
    },
    ".cm-lintRange-error": { textDecoration: "underline wavy var(--warning)" },
    ".cm-lintRange-warning": { backgroundColor: "var(--ochre-wash)", textDecoration: "underline dashed var(--ochre)" },
    ".cm-lintRange-info": { textDecoration: "underline dotted var(--muted)" },
  }),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.comment, color: "var(--muted)" },
      { tag: [tags.keyword, tags.operator], color: "var(--accent)", whiteSpace: "nowrap" },
      { tag: tags.propertyName, fontWeight: "600" },
      { tag: [tags.number, tags.string], color: "var(--ochre)" },
    ]),
  ),
];
