//! The C interface. A complex number is two doubles, as in C99 and C++. Every handle may be used from many threads.

mod errors;

use std::ffi::{CStr, CString, c_char};

use errors::{Failure, c_string, guarded, null, remember};
pub use errors::{FamCode, fam_message};
use monodromy::{Complex64, Family, Solutions, SolveOptions, SolvedFamily, Status};

/// A system or a family, as it was read.
pub struct FamFamily {
    family: Family,
    variables: Vec<CString>,
    parameters: Vec<CString>,
}

/// A family that is solved once, for use at any parameter values.
pub struct FamSolver(SolvedFamily);

/// How sure it is that no solution is missing.
#[repr(C)]
pub enum FamStatus {
    /// Some are known to be missing.
    Incomplete = 0,
    /// Loops stopped finding more.
    Heuristic = 1,
    /// A count or a trace test confirms the list.
    Complete = 2,
}

/// The caller's buffers, and what a solve says of the list that it puts there.
#[repr(C)]
pub struct FamList {
    /// In: the number of solutions that the buffers have room for.
    pub capacity: usize,
    /// A complex number for each variable of each solution.
    pub x: *mut f64,
    /// Whether each solution is real. It may be null.
    pub real: *mut bool,
    /// The multiplicity of each. It may be null.
    pub multiplicity: *mut usize,
    /// Out: the number of solutions.
    pub count: usize,
    /// Out.
    pub status: FamStatus,
    /// Out: whether there are also curves or surfaces of solutions.
    pub positive_dimensional: bool,
}

fn seeded(seed: u64) -> SolveOptions {
    let mut options = SolveOptions::default();
    options.seed = seed;
    options
}

/// Stores a new handle, or null if `make` fails.
unsafe fn create<T>(place: *mut *mut T, make: impl FnOnce() -> Result<T, Failure>) -> FamCode {
    guarded(|| {
        let place = unsafe { place.as_mut() }.ok_or_else(|| null("the place for the handle"))?;
        *place = std::ptr::null_mut();
        *place = Box::into_raw(Box::new(make()?));
        Ok(())
    })
}

/// The fields that are for output may hold anything, so the list is never borrowed whole.
unsafe fn fill(list: *mut FamList, solve: impl FnOnce() -> Result<Solutions, Failure>) -> FamCode {
    guarded(|| unsafe {
        if list.is_null() || (*list).x.is_null() && (*list).capacity > 0 {
            return Err(null("list, or its x"));
        }
        (&raw mut (*list).status).write(FamStatus::Incomplete);
        (*list).count = 0;
        let Solutions { solutions, completeness, positive_dimensional, .. } = solve()?;
        ((*list).count, (*list).positive_dimensional) = (solutions.len(), positive_dimensional);
        if solutions.len() > (*list).capacity {
            return Err(Failure(
                FamCode::Capacity,
                format!("there are {} solutions, and room for {}", solutions.len(), (*list).capacity),
            ));
        }
        for (row, solution) in solutions.iter().enumerate() {
            (*list)
                .x
                .cast::<Complex64>()
                .add(row * solution.x.len())
                .copy_from(solution.x.as_ptr(), solution.x.len());
            if !(*list).real.is_null() {
                (*list).real.add(row).write(solution.real);
            }
            if !(*list).multiplicity.is_null() {
                (*list).multiplicity.add(row).write(solution.multiplicity);
            }
        }
        (*list).status = match completeness.status {
            Status::Proved | Status::Count | Status::Trace => FamStatus::Complete,
            Status::Heuristic => FamStatus::Heuristic,
            _ => FamStatus::Incomplete,
        };
        remember(&completeness.detail);
        Ok(())
    })
}

/// Reads `.fam`, PHCpack or Bertini text. Free the result with `fam_family_free`.
///
/// # Safety
/// `text` ends in a zero byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fam_parse(text: *const c_char, family: *mut *mut FamFamily) -> FamCode {
    let read = || {
        let text = (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }).ok_or_else(|| null("text"))?;
        let family = Family::parse_bytes(text.to_bytes(), &Default::default())?;
        let [variables, parameters] = [family.variables(), family.parameters()]
            .map(|names| names.iter().map(|name| c_string(name)).collect());
        Ok(FamFamily { family, variables, parameters })
    };
    unsafe { create(family, read) }
}

/// # Safety
/// `family` is null, or is in use no more.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fam_family_free(family: *mut FamFamily) {
    drop((!family.is_null()).then(|| unsafe { Box::from_raw(family) }));
}

#[unsafe(no_mangle)]
pub extern "C" fn fam_variable_count(family: Option<&FamFamily>) -> usize {
    family.map_or(0, |family| family.variables.len())
}

#[unsafe(no_mangle)]
pub extern "C" fn fam_parameter_count(family: Option<&FamFamily>) -> usize {
    family.map_or(0, |family| family.parameters.len())
}

/// It lasts as long as the family, and is null past the last.
#[unsafe(no_mangle)]
pub extern "C" fn fam_variable_name(family: Option<&FamFamily>, index: usize) -> *const c_char {
    family.and_then(|family| family.variables.get(index)).map_or(std::ptr::null(), |name| name.as_ptr())
}

/// It lasts as long as the family, and is null past the last.
#[unsafe(no_mangle)]
pub extern "C" fn fam_parameter_name(family: Option<&FamFamily>, index: usize) -> *const c_char {
    family.and_then(|family| family.parameters.get(index)).map_or(std::ptr::null(), |name| name.as_ptr())
}

/// Solves a plain system, or a family at its `target`.
///
/// # Safety
/// The list's buffers have room for its capacity.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fam_solve(family: Option<&FamFamily>, seed: u64, list: *mut FamList) -> FamCode {
    let solve = || match &family.ok_or_else(|| null("family"))?.family {
        family if family.has_target() => Ok(family.solve(&seeded(seed))?),
        _ => Err(Failure(
            FamCode::Usage,
            "the parameters need values: give a `target`, or use fam_solve_at".into(),
        )),
    };
    unsafe { fill(list, solve) }
}

/// Solves a generic member of a family. The result may outlive the family; free it with `fam_solver_free`.
///
/// # Safety
/// `solver` is null, or may be written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fam_solver_new(
    family: Option<&FamFamily>,
    seed: u64,
    solver: *mut *mut FamSolver,
) -> FamCode {
    unsafe {
        create(solver, || {
            Ok(FamSolver(SolvedFamily::new(&family.ok_or_else(|| null("family"))?.family, &seeded(seed))?))
        })
    }
}

/// # Safety
/// `solver` is null, or is in use no more.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fam_solver_free(solver: *mut FamSolver) {
    drop((!solver.is_null()).then(|| unsafe { Box::from_raw(solver) }));
}

/// The number of solutions of a generic member. A special member seldom has more.
#[unsafe(no_mangle)]
pub extern "C" fn fam_solver_degree(solver: Option<&FamSolver>) -> usize {
    solver.map_or(0, |solver| solver.0.degree())
}

/// Solves at these values, which are taken exactly.
///
/// # Safety
/// `values` has a complex number for each parameter, and the list's buffers have room for its capacity.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fam_solve_at(
    solver: Option<&FamSolver>,
    values: *const f64,
    list: *mut FamList,
) -> FamCode {
    let solve = || {
        let FamSolver(solved) = solver.ok_or_else(|| null("solver"))?;
        let read = || unsafe {
            std::slice::from_raw_parts(values.cast::<Complex64>(), solved.family().parameters().len())
        };
        Ok(solved.solve_at((!values.is_null()).then(read).ok_or_else(|| null("values"))?)?)
    };
    unsafe { fill(list, solve) }
}

/// Solves at values that are written as in a `.fam` file, such as `1/3` or `sqrt(2)`.
///
/// # Safety
/// `values` has a text for each parameter, which ends in a zero byte. The list's buffers have room for its capacity.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fam_solve_at_exact(
    solver: Option<&FamSolver>,
    values: *const *const c_char,
    list: *mut FamList,
) -> FamCode {
    let solve = || {
        let FamSolver(solved) = solver.ok_or_else(|| null("solver"))?;
        let read = || unsafe { std::slice::from_raw_parts(values, solved.family().parameters().len()) };
        let parse = |&text: &*const c_char| {
            let text =
                (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }).ok_or_else(|| null("values"))?;
            Ok(text.to_string_lossy().parse()?)
        };
        let texts = (!values.is_null()).then(read).ok_or_else(|| null("values"))?;
        let values = texts.iter().map(parse).collect::<Result<Vec<_>, Failure>>()?;
        Ok(solved.solve_with(&values, &SolveOptions::default())?)
    };
    unsafe { fill(list, solve) }
}

#[cfg(test)]
mod tests {
    /// With `UPDATE_HEADER` set, this writes the header.
    #[test]
    fn the_header_is_up_to_date() {
        let (folder, mut made) = (std::path::Path::new(env!("CARGO_MANIFEST_DIR")), Vec::new());
        let config = cbindgen::Config::from_file(folder.join("cbindgen.toml")).unwrap();
        cbindgen::Builder::new()
            .with_config(config)
            .with_src(folder.join("src/lib.rs"))
            .generate()
            .unwrap()
            .write(&mut made);
        if std::env::var_os("UPDATE_HEADER").is_some() {
            std::fs::write(folder.join("monodromy.h"), &made).unwrap();
        }
        assert_eq!(
            std::fs::read_to_string(folder.join("monodromy.h")).unwrap(),
            String::from_utf8(made).unwrap()
        );
    }
}
