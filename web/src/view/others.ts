/** Every view but Count, as one download. */

export { BoundsView as bounds } from "./bounds/BoundsView";
export { CellsView as "cell-graph" } from "./cells/CellsView";
export { ModelsView as models } from "./models/ModelsView";
export { SequenceView as sequence } from "./sequence/SequenceView";
export { StepsView as steps } from "./steps/StepsView";
