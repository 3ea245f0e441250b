//! Systematic resampling: each particle gets as many copies as its share of the weight, on average.

use rand::RngExt;

use crate::bounds::block::{Block, LANES, Random};

/// For each particle of the next generation, the one that it copies. Some weight must be positive.
pub fn ancestors(weights: &[f64], random: &mut Random) -> Vec<usize> {
    let spacing = weights.iter().sum::<f64>() / weights.len() as f64;
    let (mut ancestors, mut reach) = (Vec::with_capacity(weights.len()), spacing * random.random::<f64>());
    for (particle, weight) in weights.iter().enumerate() {
        reach -= weight;
        while reach < 0.0 {
            ancestors.push(particle);
            reach += spacing;
        }
    }
    // Rounding may have left one too few, or one too many.
    ancestors.resize(weights.len(), ancestors[ancestors.len() - 1]);
    ancestors
}

/// Makes those copies in each row of blocks, and returns how many rows that changed. `islands` has the rows of
/// each 512 particles. Rows are transposed 64 at a time, so that a word holds 64 values of one particle.
#[cfg_attr(for_size, optimize(speed))]
pub fn copy(islands: &mut [&mut [Block]], ancestors: &[usize]) -> usize {
    let is_set = |&row: &usize| islands.iter().any(|rows| rows[row].any());
    let set: Vec<_> = (0..islands[0].len()).filter(is_set).collect();
    let (mut tiles, mut tile) = (vec![[Block::NONE; 64]; islands.len()], [Block::NONE; 64]);
    for chunk in set.chunks(64) {
        for (tile, rows) in tiles.iter_mut().zip(&*islands) {
            tile.iter_mut().zip(chunk).for_each(|(block, &row)| *block = rows[row]);
            transpose(tile);
        }
        for (rows, ancestors) in islands.iter_mut().zip(ancestors.chunks(LANES)) {
            for (lane, &from) in ancestors.iter().enumerate() {
                tile[lane % 64].words_mut()[lane / 64] =
                    tiles[from / LANES][from % 64].words()[from % LANES / 64];
            }
            transpose(&mut tile);
            tile.iter().zip(chunk).for_each(|(&block, &row)| rows[row] = block);
        }
    }
    set.len()
}

/// Transposes the square of bits in each word of the blocks, by exchanging ever smaller corners.
#[cfg_attr(for_size, optimize(speed))]
fn transpose(tile: &mut [Block; 64]) {
    for side in [32, 16, 8, 4, 2, 1] {
        let low = Block::repeating(u64::MAX / ((1 << side) + 1));
        for square in tile.chunks_mut(2 * side as usize) {
            let (upper, lower) = square.split_at_mut(side as usize);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let difference = (*upper >> side ^ *lower) & low;
                (*upper, *lower) = (*upper ^ difference << side, *lower ^ difference);
            }
        }
    }
}
