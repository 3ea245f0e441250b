/** It has 3 models, and a warning that its weights, which would make the count 6, are ignored. */
export const UNWEIGHTED = "c t mc\np cnf 2 1\nc p weight 1 2.5 0\nc p weight -1 1 0\n1 2 0";
