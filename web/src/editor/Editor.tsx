import { acceptCompletion, autocompletion, completionKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic as Mark, setDiagnostics } from "@codemirror/lint";
import { Annotation, Compartment, EditorState, type Extension } from "@codemirror/state";
import { EditorView, keymap, lineNumbers, placeholder } from "@codemirror/view";
import type { Diagnostic, Fix, Format, Inspection } from "liftlab";
import type { RefObject, VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { complete } from "./completion";
import { fixLabel } from "./fix";
import { language } from "./languages";
import { theme } from "./theme";

export interface EditorHandle {
  insert(text: string): void;
  select(start: number, end: number): void;
  apply(fix: Fix): void;
}

interface Props {
  label: string;
  hint: string;
  text: string;
  format: Format;
  readonly: boolean;
  errors: Diagnostic[];
  warnings: Diagnostic[];
  /** Marked more quietly than an error. */
  remark?: Diagnostic | null;
  inspection: Inspection | undefined;
  onChange(text: string): void;
  handle: RefObject<EditorHandle | null>;
}

/** Marks a change that came from the properties, and so need not be reported back. */
const external = Annotation.define<boolean>();
const settings = new Compartment();

export function Editor(props: Props): VNode {
  const { text, format, readonly, errors, warnings, remark } = props;
  const host = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(null);
  const latest = useRef(props);
  latest.current = props;

  useLayoutEffect(() => {
    // In a shadow root CodeMirror adopts its style sheets; elsewhere it writes <style>, which a strict policy forbids.
    const root = host.current?.attachShadow({ mode: "open" });
    const editor = new EditorView({ root, parent: root, doc: text, extensions: extensions(latest) });
    view.current = editor;
    props.handle.current = {
      insert(insertion) {
        editor.dispatch(editor.state.replaceSelection(insertion), { scrollIntoView: true });
        editor.focus();
      },
      select(anchor, head) {
        const end = editor.state.doc.length;
        editor.dispatch({
          selection: { anchor: Math.min(anchor, end), head: Math.min(head, end) },
          scrollIntoView: true,
        });
        editor.focus();
      },
      apply: (fix) => apply(fix, editor),
    };
    return () => editor.destroy();
  }, []);

  useLayoutEffect(() => {
    const editor = view.current;
    if (!editor || editor.state.doc.toString() === text) return;
    editor.dispatch({
      changes: { from: 0, to: editor.state.doc.length, insert: text },
      annotations: [external.of(true), isolateHistory.of("full")],
    });
  }, [text]);

  useLayoutEffect(() => {
    view.current?.dispatch({ effects: settings.reconfigure([language(format), EditorState.readOnly.of(readonly)]) });
  }, [format, readonly]);

  useLayoutEffect(() => {
    const editor = view.current;
    if (!editor) return;
    const marks = [
      ...errors.flatMap((error) => mark(error, "error", props)),
      ...warnings.flatMap((warning) => mark(warning, "warning", props)),
      ...(remark ? mark(remark, "info", props) : []),
    ];
    editor.dispatch(setDiagnostics(editor.state, marks));
  }, [JSON.stringify([errors, warnings, remark, readonly])]);

  return <div class="editor" ref={host} />;
}

function mark({ span, message, help, fix }: Diagnostic, severity: Mark["severity"], { text, readonly }: Props): Mark[] {
  if (!span) return [];
  const [from, to] = [Math.min(span.start, text.length), Math.min(span.end, text.length)];
  const actions = fix && !readonly ? [{ name: fixLabel(fix), apply: (editor: EditorView) => apply(fix, editor) }] : [];
  return [{ from, to, severity, message: help ? `${message}\n${help}` : message, actions }];
}

/** As one step that Undo takes back. */
function apply({ span, replacement }: Fix, editor: EditorView): void {
  editor.dispatch({
    changes: { from: span.start, to: span.end, insert: replacement },
    selection: { anchor: span.start + replacement.length },
    annotations: isolateHistory.of("full"),
    scrollIntoView: true,
  });
  editor.focus();
}

function extensions(latest: { current: Props }): Extension {
  return [
    settings.of([]),
    theme,
    lineNumbers(),
    history(),
    bracketMatching(),
    placeholder(latest.current.hint),
    // Enter ends a statement, so it must not also accept whatever happens to be offered.
    autocompletion({
      override: [(context) => complete(context, latest.current.inspection)],
      icons: false,
      defaultKeymap: false,
    }),
    keymap.of([
      { key: "Tab", run: acceptCompletion },
      ...completionKeymap.filter(({ key }) => key !== "Enter"),
      ...defaultKeymap,
      ...historyKeymap,
    ]),
    EditorView.lineWrapping,
    EditorView.contentAttributes.of({ "aria-label": latest.current.label, tabindex: "0" }),
    EditorView.domEventHandlers({
      // A dropped file is opened by the page, which knows its encodings.
      drop: (event) => Boolean(event.dataTransfer?.files.length),
      // Typing over a selection, Chromium would keep its colour in an inline style, against the policy.
      beforeinput({ inputType, data }, editor) {
        const { state } = editor;
        if (inputType !== "insertText" || !data || state.selection.main.empty || state.readOnly) return false;
        editor.dispatch(state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
        return true;
      },
    }),
    EditorView.updateListener.of(({ transactions, state }) => {
      const typed = transactions.some((change) => change.docChanged && !change.annotation(external));
      if (typed) latest.current.onChange(state.doc.toString());
    }),
  ];
}
