/** Whether a function is written between its arguments, as in `x * y`. */
export function isOperator(name: string): boolean {
  return ["*", "·", "∘"].includes(name);
}
