import { expect, test } from "@playwright/test";
import * as liftlab from "liftlab";

const applied = (text, { span, replacement }) => text.slice(0, span.start) + replacement + text.slice(span.end);

test("a warning and its fix index the JavaScript string", async () => {
  const source = "c ∀ 𝑥 🙂\nc t mc\np cnf 1 1\nc p weight 1 0.25 0\n1 0";
  const { count, warnings } = await liftlab.count(source);
  const [{ span, fix }] = warnings;
  expect([count, source.slice(span.start, span.end)]).toEqual(["1", "mc"]);
  expect(await liftlab.count(applied(source, fix))).toMatchObject({ count: "1/4", warnings: [] });
});

test("an error's fix mends the evidence that it points into", async () => {
  const [source, evidence] = ["V = {zoë, alice}\nsmokes(x) | rich(x)", "# 🙂\nsmokes(alcie)"];
  const { diagnostics } = await liftlab.count(source, { evidence }).catch((error) => error);
  expect(diagnostics[0].fix.span.origin).toBe("evidence");
  expect((await liftlab.count(source, { evidence: applied(evidence, diagnostics[0].fix) })).count).toBe("6");
});

test("every command tells onWarning, and every object lists the same warnings", async () => {
  const source = "# 🙂\nP(V0) | Q(x)\n|Q| >= k";
  const { decode: _, LiftlabError: __, ...commands } = liftlab;
  for (const [name, command] of Object.entries(commands)) {
    const heard = [];
    const options = { n: 2, k: 1, to: 2, predicate: "P", queries: ["exists x: P(x)"], onWarning: (w) => heard.push(w) };
    const result = await command(source, options);
    expect(
      heard.map(({ span }) => source.slice(span.start, span.end)),
      name,
    ).toEqual(["V0"]);
    if (name !== "steps" && name !== "convert") expect(result.warnings, name).toEqual(heard);
  }
});
