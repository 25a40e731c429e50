//! Native code for a tape, made by Cranelift.

use std::sync::Mutex;

use cranelift::codegen::Context;
use cranelift::codegen::control::ControlPlane;
use cranelift::prelude::isa::OwnedTargetIsa;
use cranelift::prelude::{Configurable, settings, types};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use rayon::prelude::*;

use super::clif::{self, Flavour, SLOT_BYTES};
use super::tape::Tape;
use crate::cancel::Deadline;
use crate::error::{Advice, Error, ErrorKind, Result};

/// Frames that one call works through.
pub(crate) const MAX_FRAMES: usize = 4;

type BlockFunction = unsafe extern "C" fn(*const *mut u8, *const *mut u8);

/// Which instructions the code may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Instructions {
    /// Vectors, and all else that this processor has.
    Native,
    /// Only what every processor of this architecture has.
    #[cfg(test)]
    Baseline,
    /// For benchmarks: the same code, one path at a time.
    Scalar,
    /// For benchmarks: one path at a time in long functions, with the registers left to Cranelift.
    PlainScalar,
}

pub(crate) struct Target {
    isa: OwnedTargetIsa,
    flavour: Flavour,
}

fn refusal(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::System, format!("cannot make native code here ({cause})"))
        .advising(Advice::Interpret)
}

impl Target {
    pub fn new(instructions: Instructions) -> Result<Self> {
        let mut flags = settings::builder();
        // Our programs are simplified and scheduled already, and Cranelift's optimiser makes them slower.
        let verify = if cfg!(test) { "true" } else { "false" };
        for (name, value) in [("opt_level", "none"), ("enable_verifier", verify), ("is_pic", "false")] {
            flags.set(name, value).map_err(refusal)?;
        }
        let detect =
            matches!(instructions, Instructions::Native | Instructions::Scalar | Instructions::PlainScalar);
        let builder = cranelift_native::builder_with_options(detect).map_err(refusal)?;
        let isa = builder.finish(settings::Flags::new(flags)).map_err(refusal)?;
        let vector = Flavour {
            element: types::F64X2,
            fused: isa.has_native_fma(),
            cached_values: if cfg!(target_arch = "aarch64") { 13 } else { 5 },
            block_length: 64,
        };
        let flavour = match instructions {
            Instructions::Scalar => Flavour { element: types::F64, ..vector },
            Instructions::PlainScalar => {
                Flavour { element: types::F64, cached_values: 256, block_length: 4096, ..vector }
            }
            _ => vector,
        };
        Ok(Self { isa, flavour })
    }

    /// Compiles each block, and hands its context to `read`.
    fn compile<T: Send>(
        &self,
        tape: &Tape,
        disassemble: bool,
        deadline: &Deadline,
        read: fn(&Context) -> Option<T>,
    ) -> Result<Vec<T>> {
        let steps = clif::analyse(tape);
        (clif::blocks(&steps, self.flavour).into_par_iter().enumerate())
            .map_init(Context::new, |context, (index, block)| {
                if let Some(cause) = deadline.interruption() {
                    return Err(Error::interrupted(cause));
                }
                context.clear();
                context.func = clif::function(&*self.isa, self.flavour, index, block);
                context.set_disasm(disassemble);
                context
                    .compile(&*self.isa, &mut ControlPlane::default())
                    .map_err(|error| refusal(error.inner))?;
                read(context).ok_or_else(|| refusal("the code calls a library"))
            })
            .collect()
    }

    /// Cranelift's intermediate form of each block.
    pub fn clif(&self, tape: &Tape) -> String {
        let steps = clif::analyse(tape);
        let text =
            |(index, block)| clif::function(&*self.isa, self.flavour, index, block).display().to_string();
        clif::blocks(&steps, self.flavour).into_iter().enumerate().map(text).collect::<Vec<_>>().join("\n")
    }

    /// The machine instructions of each block.
    pub fn assembly(&self, tape: &Tape) -> Result<Vec<String>> {
        self.compile(tape, true, &Deadline::default(), |context| context.compiled_code()?.vcode.clone())
    }
}

pub(crate) struct NativeCode {
    blocks: Vec<BlockFunction>,
    slot_count: usize,
    element_bytes: usize,
    /// Owns the code. The mutex only makes it shareable.
    module: Mutex<Option<JITModule>>,
}

impl NativeCode {
    pub fn new(target: &Target, tape: &Tape) -> Result<Self> {
        Self::before(target, tape, &Deadline::default())
    }

    pub fn before(target: &Target, tape: &Tape, deadline: &Deadline) -> Result<Self> {
        let code = target.compile(tape, false, deadline, |context| {
            let compiled = context.compiled_code()?;
            compiled.buffer.relocs().is_empty().then(|| compiled.code_buffer().to_vec())
        })?;
        let mut module = JITModule::new(JITBuilder::with_isa(target.isa.clone(), default_libcall_names()));
        let signature = clif::signature(&*target.isa);
        let mut functions = Vec::new();
        for bytes in code {
            let function = module.declare_anonymous_function(&signature).map_err(refusal)?;
            module.define_function_bytes(function, 64, &bytes, &[]).map_err(refusal)?;
            functions.push(function);
        }
        module.finalize_definitions().map_err(refusal)?;
        let pointer = |function| {
            // SAFETY: the function was compiled with this signature, in the platform's C convention.
            unsafe {
                std::mem::transmute::<*const u8, BlockFunction>(module.get_finalized_function(function))
            }
        };
        Ok(Self {
            blocks: functions.into_iter().map(pointer).collect(),
            slot_count: tape.slot_count as usize,
            element_bytes: target.flavour.element.bytes() as usize,
            module: Mutex::new(Some(module)),
        })
    }

    /// Runs the tape on each frame, in those lanes (at least) whose bit is set beside it.
    ///
    /// # Safety
    /// A `Slot` must be eight doubles: four real parts and then four imaginary parts.
    #[inline(always)]
    pub unsafe fn run<'a, Slot: 'a>(&self, frames: impl Iterator<Item = (&'a mut [Slot], u8)>) {
        assert!(size_of::<Slot>() == SLOT_BYTES && align_of::<Slot>() >= 16);
        let width = self.element_bytes / size_of::<f64>();
        let mut table = [std::ptr::null_mut::<u8>(); 4 * MAX_FRAMES];
        let mut count = 0;
        for (frame, lanes) in frames {
            assert!(frame.len() >= self.slot_count);
            let mut lane = 0;
            while lane < 4 {
                if lanes >> lane & ((1 << width) - 1) != 0 {
                    table[count] = frame.as_mut_ptr().cast::<f64>().wrapping_add(lane).cast();
                    count += 1;
                }
                lane += width;
            }
        }
        if count > 0 {
            let range = table[..count].as_ptr_range();
            for block in &self.blocks {
                // SAFETY: the code touches only the tape's slots, which each frame was checked to hold.
                unsafe { block(range.start, range.end) };
            }
        }
    }
}

impl Drop for NativeCode {
    fn drop(&mut self) {
        if let Some(module) = self.module.get_mut().ok().and_then(Option::take) {
            // SAFETY: the only pointers into the code are in `blocks`, which goes with it.
            unsafe { module.free_memory() };
        }
    }
}
