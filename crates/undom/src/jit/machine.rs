//! Compiles a kernel and calls it. All contact with machine code is here.
#![allow(unsafe_code)]

use std::cell::RefCell;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Function, Signature};
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use super::plain::PlainCall;
use super::polling::PATIENCE;
use super::{Cache, statements};
use crate::data::{Cells, Data};
use crate::diagnostic::{Error, Result, Span};
use crate::refine::Kernel;
use crate::refine::kernel::Array;
use crate::runtime::{self};
use crate::term::{Routine, TableId};

/// (tables, frame, space, first input, second input, output) to bytes written, or a code.
type Entry = unsafe extern "C" fn(*const usize, *mut u64, *const u64, i64, i64, *mut u64) -> i64;

/// So many instructions take Cranelift some tens of milliseconds.
const QUICK_TO_COMPILE: usize = 5000;
const COMPILER_STACK: usize = 8 << 20;
const POLL_EVERY: Duration = Duration::from_millis(5);

pub(super) const FAULT: i64 = -1;
pub(super) const FULL: i64 = -2;
pub(super) const STOPPED: i64 = -3;

/// The first words of the frame. Scratch words follow.
pub(super) mod frame {
    pub const END: usize = 0;
    pub const CALLER: usize = 1;
    pub const CHECK: usize = 2;
    pub const CULPRIT: usize = 3;
    /// The steps that long loops may take before they next look at the limits.
    pub const FUEL: usize = 4;
    pub const SCRATCH: usize = 5;
}

/// The places in the code that need something from outside it.
pub(super) struct Sites {
    pub checks: Vec<(Span, &'static str)>,
    pub plain: Vec<PlainCall>,
    pub frame_words: usize,
}

impl Sites {
    fn new() -> Sites {
        Sites { checks: Vec::new(), plain: Vec::new(), frame_words: frame::SCRATCH }
    }
}

pub(crate) enum Fault {
    /// The output needs more room. Call again with more.
    Full,
    /// A greedy search is done.
    Stopped,
    Failed(Error),
}

pub(crate) struct Machine<'a> {
    data: &'a Data,
    entries: Vec<Entry>,
    /// What `entries` point into.
    _code: Arc<Code>,
    sites: Sites,
    /// The address of each table's cells.
    tables: Vec<usize>,
    space_words: usize,
    has_arrays: bool,
    /// Stands in for empty tables, so that a load hoisted above its check has something to read.
    _zeros: Vec<u64>,
}

pub(super) struct Code {
    module: Option<JITModule>,
    entries: Vec<Entry>,
}

// SAFETY: the module is touched only when it is made and dropped, and its code never writes to
// anything but the caller's own frame and output.
unsafe impl Sync for Code {}

struct Caller<'a> {
    machine: &'a Machine<'a>,
    error: Option<Error>,
}

/// A frame of up to this many words is cheaper to make on the stack than to look up.
const SMALL_FRAME: usize = 16;

thread_local! {
    static FRAME: RefCell<Vec<u64>> = const { RefCell::new(Vec::new()) };
}

fn internal(cause: impl std::fmt::Debug) -> Error {
    Error::new(format!("the search could not be compiled: {cause:?}"))
}

pub(super) fn cell_bytes(cells: &Cells) -> usize {
    match cells {
        Cells::Narrow(_) => 4,
        Cells::Bits(words, _) => 8 * words,
        _ => 8,
    }
}

fn address(cells: &Cells) -> Option<usize> {
    fn of<T>(cells: &[T]) -> Option<usize> {
        (!cells.is_empty()).then(|| cells.as_ptr().expose_provenance())
    }
    match cells {
        Cells::Narrow(cells) => of(cells),
        Cells::Wide(cells) => of(cells),
        Cells::Reals(cells) => of(cells),
        Cells::Bits(_, words) => of(words),
        Cells::Sets(_) => None,
    }
}

/// This machine's instruction set.
fn isa() -> Result<OwnedTargetIsa> {
    static ISA: OnceLock<Result<OwnedTargetIsa>> = OnceLock::new();
    let detect = || {
        let mut flags = settings::builder();
        let verify = if cfg!(debug_assertions) { "true" } else { "false" };
        for (name, value) in [("opt_level", "speed"), ("enable_verifier", verify), ("unwind_info", "false")] {
            flags.set(name, value).map_err(internal)?;
        }
        cranelift_native::builder().map_err(internal)?.finish(settings::Flags::new(flags)).map_err(internal)
    };
    ISA.get_or_init(detect).clone()
}

/// A kernel's functions as Cranelift's instructions.
fn instructions(kernel: &Kernel, data: &Data, sites: &mut Sites) -> Result<Vec<Function>> {
    kernel.check_types(&data.signature)?;
    let (isa, mut builders) = (isa()?, FunctionBuilderContext::new());
    let mut signature = Signature::new(isa.default_call_conv());
    signature.params.extend([AbiParam::new(I64); 6]);
    signature.returns.push(AbiParam::new(I64));
    let translate = |function| {
        let mut translated = Function::with_name_signature(Default::default(), signature.clone());
        let builder = FunctionBuilder::new(&mut translated, &mut builders);
        statements::function(builder, function, kernel, data, sites).finalize(isa.frontend_config());
        translated
    };
    Ok(kernel.functions.iter().map(translate).collect())
}

impl Code {
    /// Cranelift cannot be interrupted, so a large kernel is compiled on a thread that can be left behind.
    fn unless_stopped(functions: &[Function], data: &Data) -> Result<Code> {
        if functions.iter().map(|function| function.dfg.num_insts()).sum::<usize>() <= QUICK_TO_COMPILE {
            return Code::new(functions, None);
        }
        let (functions, (sender, compiled)) = (functions.to_vec(), mpsc::channel());
        let compile = move || drop(sender.send(Code::new(&functions, None)));
        std::thread::Builder::new().stack_size(COMPILER_STACK).spawn(compile).map_err(internal)?;
        loop {
            match compiled.recv_timeout(POLL_EVERY) {
                Ok(code) => return code,
                Err(RecvTimeoutError::Timeout) if data.is_interrupted() => return Err(Error::stopped()),
                Err(RecvTimeoutError::Timeout) => {}
                Err(cause) => return Err(internal(cause)),
            }
        }
    }

    /// With `listing`, it gets each function's code as Cranelift prints it.
    fn new(functions: &[Function], mut listing: Option<&mut Vec<String>>) -> Result<Code> {
        let mut module = JITModule::new(JITBuilder::with_isa(isa()?, default_libcall_names()));
        let (mut context, mut ids) = (module.make_context(), Vec::new());
        for function in functions {
            context.func.clone_from(function);
            let id = module.declare_anonymous_function(&function.signature).map_err(internal)?;
            context.set_disasm(listing.is_some());
            module.define_function(id, &mut context).map_err(internal)?;
            listing
                .iter_mut()
                .for_each(|listing| listing.extend(context.compiled_code().and_then(|code| code.vcode.clone())));
            module.clear_context(&mut context);
            ids.push(id);
        }
        module.finalize_definitions().map_err(internal)?;
        // SAFETY: `instructions` gave each function the signature of `Entry`, in the platform's
        // calling convention.
        let entry = |id| unsafe { std::mem::transmute::<*const u8, Entry>(module.get_finalized_function(id)) };
        Ok(Code { entries: ids.into_iter().map(entry).collect(), module: Some(module) })
    }
}

/// The machine code of a kernel, as text.
pub(crate) fn listing(kernel: &Kernel, data: &Data) -> Result<String> {
    let mut listing = Vec::new();
    Code::new(&instructions(kernel, data, &mut Sites::new())?, Some(&mut listing))?;
    Ok(kernel.functions.iter().zip(listing).map(|(function, code)| format!("{}:\n{code}\n", function.name)).collect())
}

impl<'a> Machine<'a> {
    pub fn compile(kernel: &Kernel, data: &'a Data, cache: &Cache) -> Result<Machine<'a>> {
        let mut sites = Sites::new();
        if data.is_interrupted() {
            return Err(Error::stopped());
        }
        let code =
            cache.code(instructions(kernel, data, &mut sites)?, |functions| Code::unless_stopped(functions, data))?;
        let tables = || data.signature.tables.iter().enumerate().map(|(id, table)| (data.cells(TableId(id)), table));
        let room = tables().filter(|(cells, _)| address(cells).is_none() && !matches!(cells, Cells::Sets(_)));
        let room = room.map(|(cells, table)| {
            table.dims.iter().map(|&dom| data.size(dom).max(1)).product::<usize>() * cell_bytes(cells)
        });
        let zeros = vec![0; room.max().unwrap_or(0) / 8 + 1];
        let tables = tables().map(|(cells, _)| address(cells).unwrap_or(zeros.as_ptr().expose_provenance())).collect();
        let space_words = kernel.packing.layout.width();
        Ok(Machine {
            data,
            entries: code.entries.clone(),
            _code: code,
            sites,
            tables,
            space_words,
            has_arrays: !kernel.arrays.is_empty(),
            _zeros: zeros,
        })
    }

    /// Runs a function, and returns how many words it wrote. `space` must be one that the kernel
    /// emitted, or empty for a function that reads none.
    #[inline(always)]
    pub fn call(&self, function: usize, space: &[u64], inputs: [i64; 2], out: &mut [u64]) -> Result<usize, Fault> {
        debug_assert!(space.is_empty() || space.len() == self.space_words);
        debug_assert!(!self.has_arrays, "a kernel with arrays runs in a session");
        if self.sites.frame_words <= SMALL_FRAME {
            return self.enter(function, &self.tables, &mut [0; SMALL_FRAME], space, inputs, out);
        }
        FRAME.with_borrow_mut(|frame| {
            if frame.len() < self.sites.frame_words {
                frame.resize(self.sites.frame_words, 0);
            }
            self.enter(function, &self.tables, frame, space, inputs, out)
        })
    }

    pub fn is_interrupted(&self) -> bool {
        self.data.is_interrupted()
    }

    /// Gives the kernel arrays of its own.
    pub fn session(&self, arrays: &[Array]) -> Session<'_> {
        let (mut tables, mut own) = (self.tables.clone(), vec![None; self.tables.len()]);
        for Array { table, fill } in arrays {
            let count = self.data.cell_count(&self.data.signature.table(*table).dims).max(1);
            let cells = own[table.0].insert(match self.data.cells(*table) {
                Cells::Narrow(_) => Cells::Narrow(vec![fill.word() as i32; count]),
                Cells::Reals(_) => Cells::Reals(vec![fill.real(); count]),
                _ => Cells::Wide(vec![fill.word(); count]),
            });
            tables[table.0] = match cells {
                Cells::Narrow(cells) => cells.as_mut_ptr().expose_provenance(),
                Cells::Reals(cells) => cells.as_mut_ptr().expose_provenance(),
                Cells::Wide(cells) => cells.as_mut_ptr().expose_provenance(),
                _ => unreachable!("an array holds numbers"),
            };
        }
        Session { machine: self, tables, own, frame: vec![0; self.sites.frame_words] }
    }

    #[inline(always)]
    fn enter(
        &self,
        function: usize,
        tables: &[usize],
        frame: &mut [u64],
        space: &[u64],
        [first, second]: [i64; 2],
        out: &mut [u64],
    ) -> Result<usize, Fault> {
        let mut caller = Caller { machine: self, error: None };
        let out = out.as_mut_ptr_range();
        frame[frame::END] = out.end.addr() as u64;
        frame[frame::CALLER] = (&raw mut caller).expose_provenance() as u64;
        frame[frame::FUEL] = PATIENCE as u64;
        // SAFETY: the frame has every scratch word that the code was given, and the code checks
        // each row against the end of the output. It indexes tables, which `data` or the session
        // keeps alive, only by rows that range analysis or a check has shown to be in range.
        let code = unsafe {
            self.entries[function](tables.as_ptr(), frame.as_mut_ptr(), space.as_ptr(), first, second, out.start)
        };
        match code {
            0.. => Ok(code as usize / 8),
            FULL => Err(Fault::Full),
            STOPPED => Err(Fault::Stopped),
            _ => Err(Fault::Failed(caller.error.unwrap_or_else(|| self.failed_check(frame)))),
        }
    }

    #[cold]
    fn failed_check(&self, frame: &[u64]) -> Error {
        let (span, message) = self.sites.checks[frame[frame::CHECK] as usize];
        Error::at(span, message.replace("{}", &(frame[frame::CULPRIT] as i64).to_string()))
    }
}

/// One run of a kernel that writes to arrays.
pub(crate) struct Session<'a> {
    machine: &'a Machine<'a>,
    tables: Vec<usize>,
    own: Vec<Option<Cells>>,
    frame: Vec<u64>,
}

impl Session<'_> {
    /// As [`Machine::call`]. A row among the inputs must be one that the kernel offered.
    #[inline(always)]
    pub fn call(&mut self, function: usize, inputs: [i64; 2], out: &mut [u64]) -> Result<usize, Fault> {
        self.machine.enter(function, &self.tables, &mut self.frame, &[], inputs, out)
    }

    #[inline]
    pub fn cells(&self, table: TableId) -> &Cells {
        self.own[table.0].as_ref().unwrap_or_else(|| self.machine.data.cells(table))
    }
}

impl Drop for Code {
    fn drop(&mut self) {
        if let Some(module) = self.module.take() {
            // SAFETY: the only pointers into the code are `entries`, and the copies of a machine that holds it.
            unsafe { module.free_memory() }
        }
    }
}

pub(super) fn plain_entry() -> *const u8 {
    extern "C" fn plain(caller: *mut Caller, site: usize, words: *mut u64) -> i64 {
        // SAFETY: compiled code passes on the `Caller` that `call` made, which outlives it.
        let caller = unsafe { &mut *caller };
        let call = &caller.machine.sites.plain[site];
        // SAFETY: the site was given this many scratch words, and nothing else uses them now.
        let words = unsafe { std::slice::from_raw_parts_mut(words, call.words()) };
        caller.error = call.run(caller.machine.data, words).err();
        i64::from(caller.error.is_some())
    }
    plain as *const u8
}

pub(super) fn poll_entry() -> *const u8 {
    extern "C" fn poll(caller: *mut Caller) -> i64 {
        // SAFETY: compiled code passes on the `Caller` that `call` made, which outlives it.
        let caller = unsafe { &mut *caller };
        caller.error = caller.machine.data.is_interrupted().then(Error::stopped);
        i64::from(caller.error.is_some())
    }
    poll as *const u8
}

pub(super) fn routine(routine: Routine) -> *const u8 {
    extern "C" fn fill_from(table: *const f64, length: usize, position: usize, room: f64) -> f64 {
        // SAFETY: compiled code passes a table of reals and its length.
        runtime::fill_from(unsafe { std::slice::from_raw_parts(table, length) }, position, room)
    }
    extern "C" fn fill_after(table: *const f64, length: usize, position: usize, room: f64) -> f64 {
        // SAFETY: compiled code passes a table of reals and its length.
        runtime::fill_after(unsafe { std::slice::from_raw_parts(table, length) }, position, room)
    }
    extern "C" fn fill_among(table: *const f64, length: usize, set: *const u64, room: f64) -> f64 {
        // SAFETY: compiled code passes a table of reals and its length.
        let table = unsafe { std::slice::from_raw_parts(table, length) };
        // SAFETY: the table has two cells for each row of the set's domain, and the set a bit.
        let set = unsafe { std::slice::from_raw_parts(set, crate::bits::words(length / 2)) };
        runtime::fill_among(table, crate::bits::members(set), room)
    }
    extern "C" fn fill_listed(table: *const f64, length: usize, set: *const u64, room: f64) -> f64 {
        // SAFETY: compiled code passes a table of reals and its length.
        let table = unsafe { std::slice::from_raw_parts(table, length) };
        // SAFETY: the table holds rows of the set's own domain, and the set has a bit for each.
        runtime::fill_listed(table, |row| unsafe { *set.add(row / 64) } >> (row % 64) & 1 == 1, room)
    }
    extern "C" fn forest(table: *const f64, length: usize, set: *const u64, nodes: f64) -> f64 {
        // SAFETY: compiled code passes a table of reals and its length.
        let table = unsafe { std::slice::from_raw_parts(table, length) };
        // SAFETY: the edges join rows of the set's own domain, and the set has a bit for each.
        runtime::forest(table, |row| unsafe { *set.add(row / 64) } >> (row % 64) & 1 == 1, nodes as usize)
    }
    match routine {
        Routine::FillListed => fill_listed as *const u8,
        Routine::Forest => forest as *const u8,
        Routine::FillFrom => fill_from as *const u8,
        Routine::FillAfter => fill_after as *const u8,
        Routine::FillAmong => fill_among as *const u8,
    }
}
