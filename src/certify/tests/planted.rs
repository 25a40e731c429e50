//! Random systems whose every solution is known exactly. Each claim of a certificate is held against them.

use dashu_ratio::RBig;

use super::*;
use crate::number::Magnitude;

fn small_integer(random: &mut Random) -> Constant {
    Constant::integer(random.below(7) as i64 - 3)
}

fn power_of_ten(exponent: i64) -> Constant {
    let power = Constant::integer(10).pow(exponent.unsigned_abs() as u32);
    if exponent < 0 { power.recip().unwrap() } else { power }
}

/// Distinct roots of one polynomial: some far apart in size, some very close, some zero or nearly real.
fn roots(random: &mut Random, is_real: bool) -> Vec<Constant> {
    let mut roots: Vec<Constant> = Vec::new();
    for _ in 0..1 + random.below(2) {
        let mut rational = || RBig::from(random.below(41) as i64 - 20) / RBig::from(1 + random.below(9));
        let (re, im) = (rational(), rational());
        let nudge = power_of_ten(-(random.below(14) as i64));
        let root = match (random.below(6), roots.last()) {
            (0, Some(last)) => last + &nudge,
            (1, _) => &Constant::real(re) * &power_of_ten(random.below(21) as i64 - 10),
            (2, _) => &Constant::real(re) + &(&(&Constant::real(im) * &nudge) * &Constant::I),
            (3, _) => Constant::ZERO,
            _ => Constant::real(re),
        };
        let conjugate = root.conj();
        for root in [Some(root), is_real.then_some(conjugate)].into_iter().flatten() {
            if !roots.contains(&root) {
                roots.push(root);
            }
        }
    }
    roots
}

/// Polynomials in `y[i] = x[i] + a[i] x[i-1]^2`, mixed with one another, and all their solutions.
fn planted(random: &mut Random) -> (String, Vec<Vec<Constant>>) {
    let (size, is_real) = (1 + random.below(3), random.below(3) > 0);
    let mut text = format!("variables x[1..{size}]\n");
    let mut solutions = vec![Vec::<Constant>::new()];
    for i in 1..=size {
        let (shear, roots) = (small_integer(random), roots(random, is_real));
        let y = if i == 1 { "x[1]".to_owned() } else { format!("x[{i}] + {shear} * x[{}]^2", i - 1) };
        let factors: Vec<String> = roots.iter().map(|root| format!("({y} - {root})")).collect();
        text += &format!("let p{i} = {}\n", factors.join(" * "));
        let extend = |(start, root): (&Vec<Constant>, &Constant)| {
            let next = start.last().map_or(root.clone(), |last| root - &(&shear * &last.pow(2)));
            [start.clone(), vec![next]].concat()
        };
        solutions = solutions
            .iter()
            .flat_map(|start| roots.iter().map(move |root| (start, root)))
            .map(extend)
            .collect();
    }
    for i in 1..=size {
        let later: String = (i + 1..=size).map(|j| format!(" + {} * p{j}", small_integer(random))).collect();
        let divisor = if random.below(4) == 0 { " / (x[1] - 1001/13)" } else { "" };
        text += &format!("equation (p{i}{later}){divisor}\n");
    }
    (text, solutions)
}

/// The index of the one solution in the verdict's polydiscs, after checking all that it says.
fn check_verdict(verdict: &Verdict, point: &[Complex64], solutions: &[Vec<Constant>]) -> Option<usize> {
    let discs: Vec<_> = verdict.outcome.as_ref().ok()?.enclosure.discs().collect();
    let within = |radius: fn(Magnitude, Magnitude) -> Magnitude| -> Vec<usize> {
        let holds = |&index: &usize| {
            discs.iter().zip(&solutions[index]).all(|(disc, z)| {
                (z - &disc.center.to_exact()).rational_factor().norm_sqr()
                    <= radius(disc.inner, disc.outer).to_rational().sqr()
            })
        };
        (0..solutions.len()).filter(holds).collect()
    };
    let inside = within(|inner, _| inner);
    assert_eq!(inside.len(), 1);
    assert_eq!(within(|_, outer| outer), inside);

    let solution = &solutions[inside[0]];
    let claims = |claim: Option<bool>, holds: fn(&Constant) -> bool| {
        claim.is_none_or(|claim| claim == solution.iter().all(holds))
    };
    assert!(claims(verdict.is_real(), Constant::is_real));
    assert!(claims(verdict.is_positive(), |z| z.sign().is_some_and(|sign| sign.is_gt())));
    assert!(claims(verdict.is_in_torus(), |z| !z.is_zero()));
    let bound = RBig::try_from(verdict.distance().unwrap()).unwrap().sqr();
    assert!(
        solution
            .iter()
            .zip(point)
            .all(|(z, &x)| (z - &Constant::from_complex(x).unwrap()).rational_factor().norm_sqr() <= bound)
    );
    Some(inside[0])
}

#[test]
fn every_enclosure_holds_its_planted_solution_and_no_other() {
    let (mut wanted, mut found) = (0, 0);
    for index in 0..60 {
        let mut random = Random::numbered(0, "planted", index);
        let (text, solutions) = planted(&mut random);
        let family = Family::parse(&text).unwrap();
        let mut points: Vec<Vec<_>> =
            solutions.iter().map(|z| z.iter().map(Constant::to_complex).collect()).collect();
        for _ in 0..4 {
            let noise = 0.1f64.powi(random.below(16) as i32);
            let point =
                points[random.below(points.len())].iter().map(|z| z + random.normal() * noise).collect();
            points.push(point);
        }
        for method in METHODS {
            let certificate = family.certify(&[], &points, &options(method)).unwrap();
            let verdicts = certificate.verdicts();
            let owners: Vec<_> =
                verdicts.iter().zip(&points).map(|(v, x)| check_verdict(v, x, &solutions)).collect();
            let mut is_counted = vec![false; solutions.len()];
            for (verdict, &owner) in verdicts.iter().zip(&owners) {
                assert!(verdict.duplicate_of().is_none_or(|other| owners[other] == owner), "{text}");
                assert!(
                    !verdict.is_counted() || !std::mem::replace(&mut is_counted[owner.unwrap()], true),
                    "{text}"
                );
            }
            assert!(!certificate.is_complete() || certificate.distinct() == solutions.len(), "{text}");
            family.check_certificate(&certificate.to_json(), &[]).unwrap();
            wanted += solutions.len();
            found += certificate.distinct();
        }
    }
    // Some planted solutions round to the same doubles, so not all can be found.
    assert!(found * 10 >= wanted * 9, "{found} of {wanted}");
}
