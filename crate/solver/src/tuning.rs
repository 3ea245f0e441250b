//! Every number that trades one cost against another, with its meaning. None of them changes an exact
//! result. Those that a guarantee rests on stay beside its derivation, and limits are in `limits.rs`.

// The planner, in seconds on one native thread.
pub const INSTANT: f64 = 3e-4; // Methods that take less are equally good, and no other is looked for.
pub const FIRST_BUDGET: f64 = 4e-4; // The first budget in which a candidate works on its estimate.
pub const BUDGET_GROWTH: f64 = 4.0; // The factor from each of its budgets to the next.
pub const LAST_STEP: f64 = 0.1; // After a budget of this size, it gets all that it may have.
pub const RIVAL_SHARE: f64 = 0.4; // The largest budget, as a share of the best estimate so far.
pub const TRIAL_SHARE: f64 = 0.02; // The share of a budget that may go on trials.
pub const LONGEST_TRIAL: f64 = 0.02; // The most that one candidate may spend on trials.
pub const PREVIEW_BUDGET: f64 = 0.5; // For an estimate or an obstacle that is only to be shown.
pub const LONGEST_FALL_BACK: f64 = 3600.0; // After a limit, a grounding that takes longer is not started.
pub const PLANNED_QUERIES: usize = 64; // Queries that are compiled for the plan; others cost as these do.
pub const CELL_STEP: f64 = 9e-8; // A step in finding cells and their weights.
pub const STATE_STEP: f64 = 5e-8; // A step in finding the states of a recursion.
pub const MODULAR_PRODUCT: f64 = 3e-9; // A multiplication in a batch of primes, with all around it.
pub const BATCH_BITS: f64 = 245.0; // Bits of the result that one such batch gives.
pub const FLOATING_PRODUCT: f64 = 5e-8; // One in floating point, with its error bound.
pub const FINE_PRODUCT: f64 = 5e-7; // One in a second pass with more digits.
pub const LONG_RESULT: f64 = 3e-10; // Rebuilding and printing a result, over its bits to the power 1.47.
pub const DRAWN_PIECE: f64 = 1e-6; // Drawing the atoms of one element or one pair.
pub const GROUND_START: f64 = 1e-4; // A ground count, however small.
pub const GROUND_LITERAL: f64 = 5e-8; // Writing one literal of a grounding.
pub const GROUND_CLAUSE: f64 = 1.2e-6; // A clause or a gate on its way through the counter.
pub const GROUND_FUNCTION: f64 = 1.5e-7; // A weight, likewise.
pub const GROUND_STEP: f64 = 4e-8; // A step of search, or in finding a tree decomposition.
pub const CYCLE_TYPE_LITERAL: f64 = 2e-7; // A literal on its way through the counter, for one cycle type.
pub const CYCLE_TYPE_SHARE: f64 = 0.2; // Counting for the other cycle types, over the identity's and the log of their number.
pub const LISTED_MODEL: f64 = 2e-5; // Finding one more model by the SAT solver, however small.
pub const LISTED_LITERAL: f64 = 5e-9; // The same, for each literal of the grounding.
pub const PROGRAM_STEP: f64 = 1e-6; // A step in grounding a ProbLog program.

// Polling, and the size of a task for one thread.
pub const POLL_INTERVAL: usize = 1 << 14; // Simple steps, such as tokens or literals, between two polls.
pub const STRIDE: usize = 1 << 10; // Clauses, or other small items, between two polls.
pub const SHORT_STRIDE: usize = 64; // The same for items that may each take long.
pub const TABLE_STRIDE: usize = 1 << 14; // The same for multiplications that fill a table.
pub const POLLED_PRODUCTS: usize = 1 << 10; // A product of polynomials polls if it takes more products.
pub const POLLED_BITS: u64 = 2048; // From this precision on, each multiplication polls.
pub const LONG_PIECE_BITS: u64 = 1 << 17; // The longest factors that num-bigint multiplies in one go.
pub const UNPOLLED_BITS: u64 = 1 << 12; // Work on integers up to this length does not poll.
pub const PARALLEL_FACTORS: usize = 256; // Subtrees over fewer factors are not worth a task.
pub const TRACE_STRIDE: usize = 256; // Nodes of a trace between two polls.
pub const SEARCH_STRIDE: u64 = 100_000; // Steps of search between two polls.
pub const HISTOGRAM_STRIDE: usize = 256; // Terms of a histogram between two polls.
pub const CYCLE_TYPES_AT_ONCE: usize = 32; // Groundings that the threads share out before any result is used.
pub const TABLE_BLOCK: usize = 1024; // Entries of a table that one task fills.
pub const PARALLEL_BLOCKS: usize = 8; // Fewer such blocks are filled by one task.
pub const TASK_PRODUCTS: f64 = 30_000.0; // Multiplications of a lifted sum that are worth a task.
pub const PRODUCT_TASKS: usize = 8; // Tasks in a long product of series; each holds a series.
pub const STATE_STRIDE: u64 = 4096; // Steps in finding states between two polls.
pub const TASK_TERMS: usize = if cfg!(test) { 64 } else { 4096 }; // Terms of a trellis that are worth a task.
pub const TASK_KEYS: usize = if cfg!(test) { 4 } else { 192 }; // Keys that are worth a task.

// Bytes of memory, for the memory budget.
pub const TOKEN_BYTES: f64 = 64.0; // A token, with its share of a formula.
pub const LITERAL_BYTES: usize = 64; // A literal of a grounding, with the counter's indices.
pub const GATE_BYTES: f64 = 700.0; // A gate of a program, with the counter's indices.
pub const STEP_BYTES: usize = 600; // A step in grounding a program.
pub const INSTANCE_BYTES: f64 = 600.0; // An instance of a query: formula, key and probability.
pub const SIMPLIFYING_BYTES: f64 = 40.0; // A literal or a variable, while simplifying.
pub const ENTRY_BYTES: f64 = 64.0; // An entry of a table, in two evaluations side by side.
pub const PROBE_BYTES: f64 = 1000.0; // A literal whose marginal is wanted.
pub const TERM_BYTES: f64 = 256.0; // A term in a product of histograms.
pub const EDGE_BYTES: usize = 64; // An edge of the primal graph, with room for fill.
pub const SAT_VARIABLE_BYTES: f64 = 128.0; // A variable of the SAT solver.
pub const SAT_CLAUSE_BYTES: f64 = 48.0; // A clause of the SAT solver.
pub const CLASS_BYTES: f64 = 80.0; // A class that has been listed, beside its canonical form.
pub const PARITY_BYTES: f64 = 1.0; // One variable of one parity constraint.
pub const SAMPLED_ITEM_BYTES: f64 = 200.0; // A clause, function or variable, while sampling.
pub const PROPOSAL_ROW_BYTES: f64 = 600.0; // A row of a proposal's widest table.
pub const RESIDUE_BYTES: f64 = 8.0; // A residue, with its share of the rebuilt integer.
pub const TREE_BYTES: f64 = 6.0; // A bit of the result, in the product tree.
pub const LONG_BIT_BYTES: f64 = 1.5; // A bit of the result, while multiplying or printing.
pub const TABLE_ENTRY_BYTES: f64 = 256.0; // A count in a row of a table, apart from its digits.
pub const EXTENSION_BYTES: usize = 64; // A way to add an element, with room to grow.
pub const BAR_BYTES: usize = 400; // A bar of a histogram of generated models, apart from its statistics.
pub const BLOCK_BYTES: usize = 400; // A block of a trellis, beside its terms.

// Arithmetic.
pub const DIRECT_PRIMES: usize = if cfg!(target_family = "wasm") { 16_384 } else { 4096 }; // Cofactors of so few need no division.
pub const BATCHES_AHEAD: usize = 3; // For each thread, batches of primes that start before the sizing ends.
pub const BUTTERFLY_COST: f64 = 2.5; // A butterfly, in terms of a dot product.
pub const REDUCED_PRODUCT_COST: f64 = 2.0; // A reduced product, likewise.
pub const SHORTEST_TRANSFORM: u32 = 5; // The binary logarithm of the shortest that can pay.
pub const SIEVE_WINDOW: u32 = 1 << 14; // Candidates for primes that are sieved at once.
pub const SPARSE_TERMS: usize = 48; // Miller's recurrence beats squaring for a base with so few terms.

// Lowering.
pub const SPELT_OUT_PLACES: usize = 4; // Up to this distance, `x + d < y` lists the distances that it excludes.

// Recognising what is meant.
pub const MATCHED_LENGTH: usize = 400; // A formula with more symbols is left as it is written.
pub const MATCHING_STEPS: usize = 4096; // Literals that are looked at in matching one formula.
pub const SEPARATOR_PLACES: usize = 1024; // Places that are tried for one separator.
pub const SEPARATED_ITEMS: usize = 4_000_000; // Its named values, times the formulas and constants.
pub const MOST_FACTORS: usize = 512; // Factors from separators: each named element has its own.
pub const SMALL_SORT: usize = 16; // The most elements of a sort that is written out.
pub const WRITTEN_OUT_LENGTH: usize = 100_000; // The most symbols that this may take.

// The lifted engine.
pub const UNNAMED_ATOMS: usize = 6; // A formula on one element with so few atoms gets no name.
pub const LONG_WEIGHT: usize = 48; // Terms beyond which a weight is given a name.
pub const LONG_DISJUNCTION: usize = 8; // A longer one is counted through its negation.
pub const DECISION_DEPTH: usize = 600; // The most decisions inside one another, in finding cells.
pub const SYMMETRY_PROFILES: usize = 128; // With more profiles, no symmetry is looked for.
pub const SYMMETRY_PAIRS: usize = 20_000; // The most pairs of profiles that this search tries.
pub const SYMMETRY_COUNTERS: usize = 12; // The most counters that are tried against each other.
pub const POINTS: usize = 128; // Points evaluated together when meeting in the middle, to fit the cache.
pub const KEPT_PRODUCTS: usize = 6; // Products of a clique's members that are remembered.
pub const HORNER_TERMS: usize = 16; // Up to so many terms, Horner's rule beats making tables.
pub const MATRIX_TREE_CELLS: usize = 8; // The most cells in a determinant, which sums over subsets.
pub const LONG_POLYNOMIAL: [f64; 2] = [64.0, 1500.0]; // Longer ones are sized on circles: in one variable, in more.
pub const SET_UP_STEPS: f64 = 400.0; // Cell steps to set up a method, however few the cells are.
pub const PAIR_STEPS: u64 = 64; // State steps for each pair weight that is computed.
pub const START_STEPS: f64 = 25.0; // State steps for each histogram that a recursion starts from.
pub const TRIAL_STEPS: f64 = 1000.0; // State steps for a trial, however small.
pub const WEIGHT_PRODUCTS: f64 = 150.0; // Multiplications to turn a term of a weight into a number.
pub const FINE_ELEMENTS: f64 = 50.0; // From here on, doubles are expected to leave too few sure digits.
pub const CYCLE_STEP: f64 = 1.5e-7; // Seconds for a step in listing the products of Burnside's sum.
pub const ORBIT_STEPS: u64 = 12; // Such steps for each term of a weight that is raised to an orbit's size.
pub const POLYNOMIAL_DEGREE: f64 = 2.8; // If that sum grows faster than this power of n, it is no polynomial.
pub const RECURSION_ELEMENTS: u64 = 1000; // The most in a recursion over cycles, which nests a call for each.
pub const SLOW_TERM: f64 = 0.3; // Seconds above which a sequence's terms come one at a time.

// The ground engine.
pub const PAIRWISE_LITERALS: usize = 32; // Up to so many, "at most one" is written pair by pair.
pub const FLAT_CLAUSES: f64 = 1e5; // A law about functions is written without gates up to so many clauses.
pub const GATE_LITERALS: f64 = 18.0; // Literals in the clauses for one gate of a decision diagram.
pub const SIMPLIFYING_ROUNDS: usize = 8; // Rounds of finding implied literals.
pub const COMPARED_CLAUSES: u64 = 20_000_000; // The most pairs compared in removing parameters.
pub const PROOF_SECONDS: f64 = 20.0; // For showing that all models have one cardinality.
pub const FAN_IN: usize = 4; // Wider gates are written as chains, whose tables stay small.
pub const LONG_CLAUSE: usize = 160; // A clause with more literals becomes a chain.
pub const RESOLVED_PAIRS: usize = 256; // The most pairs of clauses that are tried for one variable.
pub const RESOLVENT_LENGTH: usize = 6; // No resolvent may be longer than both this and its parents.
pub const LARGEST_BAG: usize = 160; // A bag of more vertices is of no use to either counter.
pub const DECOMPOSITION_STEPS: u64 = 30_000_000; // Steps after which one attempt gives up.
pub const DECOMPOSITION_ATTEMPTS: usize = 48; // The most attempts at a tree decomposition.
pub const STEPS_PER_SECOND: f64 = 8e7; // Steps of search, or multiplications.
pub const QUICK_ELIMINATION: f64 = 3e6; // With so few multiplications, search is not tried.
pub const LARGE_PART: usize = 40; // A part with more variables may need much memory.
pub const RECORDING_PASSES: f64 = 6.0; // The passes that recording a sum costs as much as.
pub const FINE_MARGINALS: f64 = 2e4; // Up to so many multiplications, marginals get every bit of a double.
pub const JOIN_CANDIDATES: usize = 48; // A bucket's smallest table looks for its partner among so many.
pub const TABLE_SET_UP: f64 = 100.0; // Multiplications that setting up a table costs as much as.
pub const MERGED_TERMS: usize = 8; // Up to so many terms, histograms are merged and not hashed.
pub const WITNESS_FLIPS: usize = 20; // Flips in one attempt to satisfy the hidden variables.
pub const LONGEST_LEARNT: usize = 40; // Longer learnt clauses cost more than they save.
pub const LEARNT_ROOM: [usize; 3] = [2000, 100, 20_000]; // Learnt clauses: at first, added, at most.
pub const ACTIVITY_HALF_LIFE: u64 = 128; // Conflicts after which every activity is halved.
pub const TRUTH_TABLE_VARIABLES: usize = 13; // A larger component is searched, not tabulated.

// Orderly generation, whose work is counted in simple steps.
pub const GENERATION_STEP: f64 = 2e-9; // The seconds of one.
pub const GENERATION_START: f64 = 3e-4; // The seconds of a count by generation, however small.
pub const GENERATED_ATOMS: usize = 20_000; // With more ground atoms, it is not tried.
pub const GENERATED_GROUNDINGS: usize = 20_000_000; // Nor with more instances of subformulas.
pub const ATOM_WORK: usize = 500; // Giving a ground atom its level and its variable.
pub const CONSTRAINT_WORK: usize = 25; // A subformula or a clause, in finding the constraints.
pub const DECISION_STEPS: usize = 4; // Setting a variable, in finding extensions.
pub const CHILD_WORK: usize = 40; // A child, apart from its labelling and its checks.
pub const PROPAGATION_WORK: usize = 40; // A literal that the SAT solver sets.
pub const DISTRIBUTED_CLAUSES: usize = 16; // The most times that a disjunction may repeat its longest operand.
pub const TRIED_GAINS: usize = 4; // With so few literals in a degree, each set of them is tried for its bound.
pub const NARROWING_ROUNDS: usize = 2; // Rounds of colour refinement before a child is labelled.
pub const SUBTREES: usize = 4000; // From so many structures on, a level is shared among the threads for good.
pub const SAMPLED_STRUCTURES: [usize; 2] = [6, 48]; // On each level: for a first estimate, and for the last.
pub const SAMPLING_SHARE: f64 = 0.1; // The share of a budget that may go on setting up, or on such a sample.
pub const SHORTEST_SAMPLING: f64 = 0.003; // The fewest seconds of one that is extrapolated.
pub const LONGEST_SAMPLING: f64 = 0.25; // The most seconds for one.
pub const SAMPLING_DOUBT: f64 = 3.0; // The factor by which it may be too high.
pub const EVALUATION_WORK: usize = 8; // Trying one value of a variable in a formula.

// Listing by the SAT solver.
pub const BLOCKING_CLAUSES: usize = if cfg!(test) { 16 } else { 256 }; // With so many, the search splits in two.
pub const MODELS_PER_CLASS: f64 = 10.0; // Those that are expected to be found for each new class.
pub const EASY_CONFLICTS: u64 = if cfg!(test) { 2 } else { 1000 }; // A model that takes more is hard to find, and no step of a walk.
pub const WALK_MISSES: [i64; 3] = if cfg!(test) { [2, 1, 1] } else { [60, 4, 20] }; // Steps that may find no new class: at first, more for each class, fewer for each step given up.

// Bounds. Pairs of seconds are for the oracles `auto` and `exact`.
pub const GAIN_SHARES: [f64; 2] = [0.08, 0.25]; // The least and the most of the width that a method is credited with closing.
pub const ERROR_CREDIT: f64 = 10.0; // The best estimate is credited with so many times its standard error.
pub const OPENING_WORK: f64 = 0.6; // The seconds in which a positive lower bound is sought before the first line.
pub const ESTIMATE_SLACK: f64 = 3.0; // An estimate is dropped if it is so many standard errors outside the bounds.
pub const GROUNDED_LITERAL: f64 = 1e-7; // The seconds to write and simplify one literal of a grounding.
pub const GROUNDING_MEMORY: usize = 3; // Under `auto`, a grounding has one part in so many of the memory budget.
pub const PREPARED_LITERAL: f64 = 1e-7; // The seconds for one method to make its tables from it.
pub const SAT_STEP: f64 = 4e-9; // The seconds of a simple step of the SAT solver.
pub const FIRST_CONFLICTS: f64 = 300.0; // Conflicts in the first search for a model.
pub const FIRST_HASHING_SECONDS: f64 = 0.5; // What `auto` first allows hashing for one region.
pub const REGION_STEP: f64 = 1e-5; // The seconds of one step of ApproxWFOMC, apart from its oracle.
pub const HISTOGRAM_BARS: f64 = 2e5; // The most bars in a lifted histogram.
pub const HISTOGRAM_SECONDS: [f64; 2] = [0.1, 5.0]; // What a lifted histogram may take.
pub const COUNT_SECONDS: f64 = 0.3; // Beyond this, `auto` shows other bounds before a lifted count.
pub const COUNT_DELAY: f64 = 0.1; // Each other method then first gets this share of that count's time.
pub const OPENING_SECONDS: [f64; 2] = [0.025, 0.125]; // For exact counting before anything is shown.
pub const OPENING_LITERAL: f64 = 5e-6; // What that takes for each literal of a small instance.
pub const OPENING_SIZE: usize = 20_000; // With so many clauses, `auto` does not open with that.
pub const FIRST_EXACT_SECONDS: f64 = 0.2; // For the first later try at an exact count; then 4 times more.
pub const LAST_EXACT_SECONDS: f64 = 20.0; // The most for such a try, or for a histogram.
pub const NEARLY_DONE: [f64; 2] = [1.5, 3.0]; // Times the wanted width: no such try below; no hashing below.
pub const MAPPED_AXES: usize = 12; // With more axes there is no map, and no histogram.
pub const HALVED_AXES: usize = 8; // The most axes that one split halves.
pub const LN_UNSEEN: f64 = -6.0; // The log of the least share of models that is assumed for either half.
pub const ROUGH_SHARE: f64 = 0.2; // The share of δ for the first, rough estimates of regions.
pub const MODELS_SHARE: f64 = 0.8; // The share of the tolerance for the number of models, beside weights.
pub const REGION_SAMPLE: usize = 512; // The most models that a region keeps as its sample.
pub const SAMPLING_TASKS: u64 = 16; // The tasks of one round of sampling.
pub const SAMPLING_TASK_SECONDS: f64 = 0.003; // The most for each of them.
pub const MAPPED_DRAWS: usize = 2048; // The most draws that are kept for the map.
pub const TASK_DRAWS: usize = 32; // The most that one task keeps.
pub const RARE_MODELS: f64 = 1000.0; // Models are rare if fewer are drawn in a second.
pub const SECONDS_WITHOUT_A_MODEL: f64 = 15.0; // After so long, sampling gives up.
pub const LN_LEAST_GAIN: f64 = 0.2; // The log of the speed-up that a wider proposal must promise.
pub const PROPOSAL_TABLES: usize = 24; // Rows of all tables, for each row of the widest.
pub const PROPOSAL_SECONDS: [f64; 3] = [1e-5, 1e-7, 2e-6]; // To make one: for a constraint, for one that is ordered times the variables, and for a row.
pub const ORDERED_VARIABLES: usize = 2000; // Beyond so many, that product grows no more.
pub const ORDERED_CONSTRAINTS: usize = 20_000; // The most that a min-fill order is made for.
pub const MIN_FILL_ORDERS: usize = 12; // The most min-fill orders that are tried.
pub const WIDENED_BUCKETS: usize = 256; // The most buckets that one constraint may widen.
pub const SAT_LEARNT_CLAUSES: i32 = 2000; // Those that are kept before any is dropped.
pub const DECISION_WORK: usize = 64; // The simple steps that one decision of the SAT solver counts as.

// Particles. Work is in simple steps, such as reading one literal in every lane of a block.
pub const PARTICLE_STEP: f64 = 6e-9; // The seconds of one.
pub const LANE_WORK: usize = 600; // A pass over the lanes of a block, one by one.
pub const ROW_WORK: usize = 24; // Resampling one variable in a block.
pub const PARTICLE_LITERAL_BYTES: f64 = 40.0; // A literal of the instance, in the particles' tables.
pub const POPULATION_MEMORY: f64 = 0.125; // The share of the memory budget that populations may grow to.
pub const PARTICLE_RUNS: [usize; 2] = [2, 32]; // The fewest and the most runs in one step.
pub const PARTICLE_ROUND: f64 = 0.25; // Between those, a step takes this share of the time so far.
pub const EPOCH_RUNS: [usize; 2] = [6, 1024]; // The population doubles after so many runs: if they are noisy, and if not.
pub const NOISY_VARIANCE: f64 = 1.0; // They are noisy if their variance is this many times their squared mean.
pub const WAGER_GROWTH: f64 = 1.1; // The lower bound is worked out again once the runs have grown by this factor.
pub const RESAMPLING_SHARE: f64 = 0.5; // Particles are resampled if their effective number is below this share.
pub const MOST_SWEEPS: usize = 32; // Gibbs sweeps in one run.
pub const MOVED_GATES: usize = 16; // An input stays as drawn if more gates depend on it, for each that reads it.
pub const FORESEEN_LENGTH: usize = 5; // From this length on, a clause has an outlook,
pub const FORESEEN_CLAUSES: usize = 4; // unless one of its variables is in more such clauses than this.
pub const OUTLOOK_ENTRIES: usize = 1 << 20; // The most entries in the table of one outlook.
pub const LN_NEGLIGIBLE: f64 = 0.01; // An outlook whose logarithm is smaller in size is taken as 1.
pub const BELIEF_ROUNDS: usize = 24; // Rounds of belief propagation.
pub const STRONGEST_BELIEF: f64 = 20.0; // The largest size of a logit in it.

// The mean field. Work is in simple steps.
pub const MEAN_FIELD_STEP: f64 = 6e-9; // The seconds of one.
pub const PATTERN_WORK: usize = 120; // One pattern of elements, in writing a circuit.
pub const PATTERN_BYTES: f64 = 400.0; // An orbit, a gate or a loss of that circuit.
pub const SHAPES: [usize; 2] = [8, 64]; // The shapes that are tried: if another method is ahead, and if none is.
pub const FIRST_SHAPE_SECONDS: f64 = 0.02; // What one may take at first.
pub const LAST_SHAPE_SECONDS: f64 = 2.0; // The most that this grows to.
pub const SCATTERED_ELEMENTS: usize = if cfg!(test) { 1 } else { 4 }; // In a sort with so few, each element is a block.
pub const TRIED_ATOMS: usize = 6; // The most atoms of a formula whose values are tried in every way.
pub const WEIGHTED_SUMMANDS: usize = 12; // The most orbits of several atoms in a sum that can be sure.
pub const STARTS: usize = 4; // Ascents for each shape.
pub const ASCENT_SWEEPS: usize = 24; // The most sweeps over the orbits in one.
pub const LEAST_ASCENT: f64 = 0.05; // It ends once a sweep adds less to the logarithm of the bound.

// Entropy. A link is a class together with one of its cuts.
pub const ENTROPY_STEPS: [f64; 2] = [0.002, 0.1]; // The fewest and the most seconds of one step.
pub const FIRST_CLASSES: f64 = 200.0; // The classes that are expected before two k have shown their growth.
pub const UNEXPECTED_CLASSES: f64 = 5.0; // A listing stops at so many times the classes that were expected.
pub const LISTING_SECONDS: f64 = 0.04; // What orderly generation may take, however few classes are expected.
pub const LISTING_MEMORY: usize = 8; // It has one part in so many of the memory budget.
pub const ENTROPY_LINKS: f64 = 1e7; // The most links at one k.
pub const LINK_BYTES: f64 = 100.0; // The memory budget for each, most of which is left to other methods.
pub const WEAKENED_HEIGHT: usize = 8; // A higher equivalence with quantifiers inside is dropped whole.
pub const PRIVATE_PREDICATES: usize = 6; // The most that are summed out.
pub const ENERGY_TUPLES: usize = 1 << 14; // A penalty with more groundings on k elements is dropped.
pub const LISTED_CLASS: f64 = 5e-6; // The seconds to list a class.
pub const LINKED_POINT: f64 = 4e-7; // To find the rest of a link, for each element.
pub const ENERGY_TUPLE: f64 = 3e-8; // To evaluate one grounding of a penalty.
pub const DESCENT_CLASS: f64 = 4e-8; // For a class, in one step of the descent.
pub const DESCENT_LINK: f64 = 4e-9; // For a link, likewise.
pub const DESCENT_GAP: f64 = 0.02; // The descent ends once the logarithm of the bound can fall by less,
pub const DESCENT_STEPS: usize = 1000; // or after so many steps.
pub const SAMPLED_ELEMENTS: usize = 40; // The largest domain that is sampled below a certificate.
pub const LABELLED_STRUCTURES: [f64; 2] = [3e4, 1.5e6]; // Enough labelled structures for its table, and the most.
pub const LABELLED_BYTES: f64 = 200.0; // The memory budget for each.
pub const LABELLED_STRUCTURE: f64 = 3e-7; // The seconds to enter one.
pub const DRAWN_STEP: f64 = 4e-7; // To draw an element or a pair from it.
pub const WEIGHED_STEP: f64 = 1e-8; // To look up the chance of one.
pub const ORDERS_PER_HIT: f64 = 0.6; // Orders for each draw, over the square root of the sum of X so far.

// How much is shown.
pub const REPORTED_STEPS: u64 = 1000; // So many steps are each reported; then one in ever more.
pub const REPORTED_REGIONS: usize = 256; // The most regions in a report.
pub const SHOWN_REGIONS: usize = 48; // The most in a map that the bounds do not rest on.
pub const SHOWN_GRAPHS: usize = 16; // Cell graphs.
pub const SHOWN_CELLS: usize = 512; // Cells in all of them, whose matrices grow as the square.
pub const SHOWN_CYCLE_TYPES: f64 = 30.0; // Terms of Burnside's sum.
pub const SHOWN_RENAMED: usize = 100; // Elements of a renamed sort in that sum, with those that stay fixed.
pub const SHOWN_TWINS: usize = 16; // Twins of one cell.
pub const LISTED_ATOMS: usize = 8; // With so few atoms, a cell lists them all.
pub const WRITTEN_OUT_NODES: usize = 6; // With more, the sum has letters for its weights.
pub const NOMINAL_SIZE: usize = 20; // The size at which a problem without one is looked at.
pub const NOMINAL_K: usize = 2; // The same for k.
pub const SHOWN_LINES: usize = 40; // Lines in a list of clauses.
pub const SHOWN_ITEMS: usize = 12; // Formulas or literals in one line.
pub const SHOWN_RULES: usize = 40; // Ground rules of a program.
pub const DECIMAL_PLACES: u32 = 12; // A number with more is written as a fraction.
pub const FORMULA_BYTES: usize = 1500; // Text after which a formula is cut short.
pub const LISTED_STATES: usize = 12; // States of a network's variable in a message.
pub const QUOTED_CHARACTERS: usize = 48; // Of a user's text in a message.
pub const LONGEST_NAME: usize = 64; // Bytes of the longest name that gets a suggestion.
pub const COMPARED_NAMES: usize = 100; // The most long names of symbols that are compared with each other.
pub const SUGGESTION_CANDIDATES: usize = 10_000; // The most names that it is compared with.
