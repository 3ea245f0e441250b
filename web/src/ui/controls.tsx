/** Small controls that several views share. */

import type { ComponentChildren, VNode } from "preact";
import { useEffect, useId, useLayoutEffect, useRef, useState } from "preact/hooks";

export function download(name: string, content: string, type = "text/plain"): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content], { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10_000);
}

interface ButtonProps {
  onClick(): void;
  children: ComponentChildren;
  primary?: boolean;
  disabled?: boolean;
  /** The name for a screen reader, where the content is not one. */
  label?: string;
}

export function Button({ onClick, children, primary, disabled, label }: ButtonProps): VNode {
  // Disabling the button itself would drop the keyboard's focus.
  return (
    <button
      type="button"
      class={primary ? "button primary" : "button"}
      aria-disabled={disabled}
      aria-label={label}
      title={label}
      onClick={() => disabled || onClick()}
    >
      {children}
    </button>
  );
}

export function CopyButton({ text, children = "Copy" }: { text: string; children?: string }): VNode {
  const [outcome, setOutcome] = useState("");
  useEffect(() => {
    const timer = setTimeout(() => setOutcome(""), 2000);
    return () => clearTimeout(timer);
  }, [outcome]);
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text);
      setOutcome("Copied");
    } catch {
      setOutcome("The browser refused to copy");
    }
  };
  return (
    <Button onClick={copy}>
      <span aria-live="polite">{outcome || children}</span>
    </Button>
  );
}

interface SelectProps<T> {
  label: string;
  value: T;
  choices: readonly (readonly [value: T, name: string])[];
  onChange(value: T): void;
  quiet?: boolean;
}

export function Select<T>({ label, value, choices, onChange, quiet }: SelectProps<T>): VNode {
  const id = useId();
  return (
    <span class="field">
      <label for={id} class={quiet ? "unseen" : undefined}>
        {label}
      </label>
      <select
        id={id}
        value={String(value)}
        onChange={(event) => {
          const choice = choices[event.currentTarget.selectedIndex];
          if (choice) onChange(choice[0]);
        }}
      >
        {choices.map(([choice, name]) => (
          <option key={String(choice)} value={String(choice)}>
            {name}
          </option>
        ))}
      </select>
    </span>
  );
}

interface CheckboxProps {
  checked: boolean;
  onChange(checked: boolean): void;
  children: ComponentChildren;
}

export function Checkbox({ checked, onChange, children }: CheckboxProps): VNode {
  return (
    <label class="field">
      <input type="checkbox" checked={checked} onChange={(event) => onChange(event.currentTarget.checked)} />
      {children}
    </label>
  );
}

interface IntegerProps {
  label: string;
  value: number;
  least?: number;
  most: number;
  onChange(value: number): void;
}

/** Keeps what is being typed, and reports it only when it is in range. */
export function IntegerInput({ label, value, least = 0, most, onChange }: IntegerProps): VNode {
  const [typed, setTyped] = useState<string>();
  return (
    <input
      type="number"
      aria-label={label}
      min={least}
      max={most}
      value={typed ?? value}
      onInput={({ currentTarget: input }) => {
        setTyped(input.value);
        if (input.value !== "" && input.validity.valid) onChange(input.valueAsNumber);
      }}
      onBlur={() => setTyped(undefined)}
    />
  );
}

/** A part that is folded away, and not drawn until it is opened. */
export function Fold({ title, children }: { title: string; children: ComponentChildren }): VNode {
  const [open, setOpen] = useState(false);
  return (
    <details class="fold" onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>{title}</summary>
      {open && children}
    </details>
  );
}

/** Content that may be larger than its place. The keyboard can reach it in order to scroll. */
export function Scroller({ label, children }: { label: string; children: ComponentChildren }): VNode {
  return (
    // biome-ignore lint/a11y: Safari gives no focus to a scrolling element, and a fieldset is for forms.
    <div class="scroller" role="group" aria-label={label} tabIndex={0}>
      {children}
    </div>
  );
}

interface DialogProps {
  title: string;
  onClose(): void;
  children: ComponentChildren;
}

export function Dialog({ title, onClose, children }: DialogProps): VNode {
  const ref = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => {
    const dialog = ref.current;
    dialog?.setAttribute("closedby", "any");
    dialog?.showModal();
    return () => dialog?.close();
  }, []);
  return (
    <dialog ref={ref} aria-labelledby={id} onClose={onClose}>
      <div class="dialog-head">
        <h2 id={id}>{title}</h2>
        <Button onClick={onClose}>Close</Button>
      </div>
      {children}
    </dialog>
  );
}
