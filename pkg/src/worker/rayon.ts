import { post } from "./port.js";

interface PoolBuilder {
  receiver(): number;
  build(): void;
}

/** Called by wasm-bindgen-rayon. The calling thread owns every worker, so it is asked to fill the pool. */
export async function startWorkers(_module: unknown, memory: WebAssembly.Memory, builder: PoolBuilder): Promise<void> {
  post({ type: "pool", pool: { memory, receiver: builder.receiver() } });
  builder.build();
}
