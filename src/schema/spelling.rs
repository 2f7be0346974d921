//! How far apart two names are, for "did you mean". The crates for this need `std`.

use alloc::vec::Vec;

/// The fewest insertions, deletions, changes and swaps of bytes between two names, whatever their
/// letter case. It takes the product of their lengths, in time and in memory.
pub(super) fn distance(a: &str, b: &str) -> usize {
    let [a, b] = [a, b].map(|name| name.as_bytes().to_ascii_lowercase());
    let mut rows: Vec<Vec<usize>> = (0..=a.len()).map(|i| (i..=i + b.len()).collect()).collect();
    for i in 0..a.len() {
        for j in 0..b.len() {
            let changed = rows[i][j] + usize::from(a[i] != b[j]);
            let is_swap = i > 0 && j > 0 && a[i] == b[j - 1] && a[i - 1] == b[j];
            let swapped = if is_swap { rows[i - 1][j - 1] + 1 } else { changed };
            rows[i + 1][j + 1] =
                changed.min(swapped).min(rows[i][j + 1] + 1).min(rows[i + 1][j] + 1);
        }
    }
    rows[a.len()][b.len()]
}
