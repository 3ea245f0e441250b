//! The commands on CNF files, PBP files and Bayesian networks.

mod commands;
mod explain;
