//! `--grid`: evenly spaced exact values in each of several parameters.

use anyhow::{Result, anyhow};
use dashu_ratio::RBig;

use super::{Names, first_line};
use crate::Family;
use crate::cli::exit::usage;
use crate::number::Constant;
use crate::parser::parse_constant;
use crate::words::first_few;

#[derive(Clone)]
pub(super) struct Axis {
    name: String,
    first: Constant,
    step: Constant,
    count: u64,
}

impl Axis {
    pub fn parse(text: &str) -> Result<Self, String> {
        let form = "expected NAME=FROM:TO:COUNT, such as a=0:1:100";
        let (name, range) = text.split_once('=').ok_or(form)?;
        let [first, last, count] = range.split(':').collect::<Vec<_>>()[..] else { return Err(form.into()) };
        let value =
            |text: &str| parse_constant(text).map_err(|error| format!("`{text}`: {}", first_line(&error)));
        let (first, last) = (value(first)?, value(last)?);
        let count: u64 =
            (count.trim().parse().ok().filter(|&count| count > 1 || count == 1 && first == last))
                .ok_or("COUNT is the number of points, both ends included: a whole number, at least 2")?;
        let step = &(&last - &first) * &Constant::real(RBig::ONE / RBig::from((count - 1).max(1)));
        Ok(Self { name: name.trim().into(), first, step, count })
    }
}

pub(super) struct Grid {
    axes: Vec<Axis>,
    pub parameters: Vec<usize>,
    pub total: u64,
    next: u64,
}

impl Grid {
    pub fn new(axes: &[Axis], family: &Family) -> Result<Self> {
        let (names, mut parameters) = (Names::of(family), Vec::new());
        for Axis { name, .. } in axes {
            let parameter = names.find(name).ok_or_else(|| {
                let known = first_few(family.parameters.iter().cloned());
                anyhow!("--grid: there is no parameter `{name}`: the family has {known}")
            })?;
            if parameters.contains(&parameter) {
                return Err(anyhow!("--grid: `{name}` is given twice"));
            }
            parameters.push(parameter);
        }
        let total = axes.iter().try_fold(1u64, |total, axis| total.checked_mul(axis.count));
        let total = total.ok_or_else(|| usage("--grid: the grid has more than 2^64 points"))?;
        Ok(Self { axes: axes.to_vec(), parameters, total, next: 0 })
    }

    pub fn rows(&mut self, count: usize) -> impl Iterator<Item = Vec<Constant>> {
        let first = self.next;
        self.next = first.saturating_add(count as u64).min(self.total);
        (first..self.next).map(|index| {
            let mut stride = self.total;
            let value = |axis: &Axis| {
                stride /= axis.count;
                &axis.first + &(&axis.step * &Constant::real(RBig::from(index / stride % axis.count)))
            };
            self.axes.iter().map(value).collect()
        })
    }
}
