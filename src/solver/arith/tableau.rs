//! Sparse rows, each giving a basic unknown in terms of nonbasic ones, and the columns that index them.
//!
//! A column lists every row that mentions its unknown. Removal from it is lazy, so it may list others too, or one
//! twice; it is exact whenever its length equals its `live` count.

use super::Unknown;
use super::sum::{Parts, coefficient};
use crate::limits::Stopped;
use crate::logic::Number;
use crate::solver::table::Table;

/// The most entries in all rows together, about a gigabyte.
const MAX_ENTRIES: usize = 30_000_000;

#[derive(Default)]
struct Column {
    rows: Vec<Unknown>,
    live: usize,
}

#[derive(Default)]
pub(super) struct Tableau {
    rows: Table<Unknown, Vec<(Unknown, Number)>>,
    columns: Table<Unknown, Column>,
    entries: usize,
    scratch: Vec<(Unknown, Number)>,
}

impl Tableau {
    pub(super) fn add_unknown(&mut self) {
        self.rows.push(Vec::new());
        self.columns.push(Column::default());
    }

    pub(super) fn check_size(&self) -> Result<(), Stopped> {
        if self.entries > MAX_ENTRIES { Err(Stopped::TooLarge) } else { Ok(()) }
    }

    pub(super) fn row(&self, basic: Unknown) -> &[(Unknown, Number)] {
        &self.rows[basic]
    }

    /// The number of rows that mention `nonbasic`.
    pub(super) fn height(&self, nonbasic: Unknown) -> usize {
        self.columns[nonbasic].live
    }

    /// The basic unknowns that depend on `nonbasic`, each with its coefficient.
    pub(super) fn column(&mut self, nonbasic: Unknown) -> impl Iterator<Item = (Unknown, &Number)> {
        self.tidy(nonbasic);
        let rows = &self.rows;
        let entry = move |&basic: &Unknown| (basic, coefficient(&rows[basic], nonbasic).expect("the column is exact"));
        self.columns[nonbasic].rows.iter().map(entry)
    }

    pub(super) fn insert(&mut self, basic: Unknown, row: Parts) {
        for (nonbasic, _) in &row {
            self.columns[*nonbasic].add(basic);
        }
        self.entries += row.len();
        self.rows[basic] = row.into_vec();
    }

    pub(super) fn remove(&mut self, basic: Unknown) {
        self.entries -= self.rows[basic].len();
        for (nonbasic, _) in std::mem::take(&mut self.rows[basic]) {
            self.columns[nonbasic].live -= 1;
        }
    }

    /// Puts `replacement` for `unknown` in every row, and returns the number of entries written.
    pub(super) fn substitute(&mut self, unknown: Unknown, replacement: &[(Unknown, Number)]) -> usize {
        self.tidy(unknown);
        let mut written = 0;
        for basic in std::mem::take(&mut self.columns[unknown]).rows {
            self.entries -= self.rows[basic].len();
            self.substitute_in(basic, unknown, replacement);
            written += self.rows[basic].len();
        }
        self.entries += written;
        for (nonbasic, _) in replacement {
            if self.columns[*nonbasic].rows.len() > 4 * self.columns[*nonbasic].live + 16 {
                self.tidy(*nonbasic);
            }
        }
        written
    }

    fn substitute_in(&mut self, basic: Unknown, unknown: Unknown, replacement: &[(Unknown, Number)]) {
        let (row, merged) = (&mut self.rows[basic], &mut self.scratch);
        let place = row.partition_point(|part| part.0 < unknown);
        let (_, factor) = row.remove(place);
        merged.reserve(row.len() + replacement.len());
        let mut old = row.drain(..).peekable();
        for (nonbasic, coefficient) in replacement {
            while let Some(part) = old.next_if(|part| part.0 < *nonbasic) {
                merged.push(part);
            }
            let mut total = coefficient * &factor;
            match old.next_if(|part| part.0 == *nonbasic) {
                Some((_, present)) => total += &present,
                None => self.columns[*nonbasic].add(basic),
            }
            if total.is_zero() { self.columns[*nonbasic].live -= 1 } else { merged.push((*nonbasic, total)) }
        }
        merged.extend(old);
        std::mem::swap(row, merged);
    }

    fn tidy(&mut self, nonbasic: Unknown) {
        let Column { rows, live } = &mut self.columns[nonbasic];
        if rows.len() != *live {
            rows.retain(|&basic| coefficient(&self.rows[basic], nonbasic).is_some());
        }
        if rows.len() != *live {
            rows.sort_unstable();
            rows.dedup();
        }
        debug_assert_eq!(rows.len(), *live);
    }
}

impl Column {
    #[inline]
    fn add(&mut self, basic: Unknown) {
        self.rows.push(basic);
        self.live += 1;
    }
}
