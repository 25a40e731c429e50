//! The whole numbers that tell the roots of a binomial system apart.

/// The sides of a box that holds one point of each class of Z^n modulo the columns of `matrix`, which is given
/// row by row and has the determinant `±volume`. They are the diagonal of its Hermite normal form.
pub(crate) fn residue_box(matrix: &[i64], n: usize, volume: u64) -> Vec<u64> {
    if volume == 1 {
        return vec![1; n];
    }
    // The lattice holds `volume` times each unit vector, so entries may be reduced by that.
    let modulus = i128::from(volume);
    let column = |j: usize| (0..n).map(|i| i128::from(matrix[i * n + j]).rem_euclid(modulus)).collect();
    let mut columns: Vec<Vec<i128>> = (0..n).map(column).collect();
    let side = |row: usize| {
        let mut pivot = vec![0; n];
        pivot[row] = modulus;
        for column in &mut columns {
            while column[row] != 0 {
                let quotient = pivot[row] / column[row];
                for (entry, other) in pivot[row..].iter_mut().zip(&column[row..]) {
                    *entry = (*entry - quotient * other).rem_euclid(modulus);
                }
                std::mem::swap(&mut pivot, column);
            }
        }
        pivot[row] as u64
    };
    (0..n).map(side).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_box_has_the_volume_of_the_lattice() {
        assert_eq!(residue_box(&[2, 0, 0, 3], 2, 6), [2, 3]);
        assert_eq!(residue_box(&[2, 1, -2, 3], 2, 8), [1, 8]);
        assert_eq!(residue_box(&[2, 4, 6, 0, 2, 2, 4, 0, -2], 3, 24), [2, 2, 6]);
    }
}
