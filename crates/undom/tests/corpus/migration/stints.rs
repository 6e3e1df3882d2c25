//! Runs that stop at a chosen level, and the files that they leave.

use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Barrier, Mutex};

use undom::{Answer, Cluster, Error, Options};

pub type Solve<'a> = &'a (dyn Fn(&Options) -> Result<Answer, Error> + Sync);

/// Ranks as threads. They exchange subspaces once a level, which gives a point to stop at.
struct Job {
    mail: Mutex<Vec<Vec<Vec<u64>>>>,
    barrier: Barrier,
    exchanges_left: AtomicUsize,
    stop: Arc<AtomicBool>,
}

struct Rank(usize, Arc<Job>);

impl Rank {
    fn post(&self, outgoing: Vec<Vec<u64>>) -> Vec<u64> {
        let Rank(number, job) = self;
        job.mail.lock().unwrap()[*number] = outgoing;
        job.barrier.wait();
        let incoming = job.mail.lock().unwrap().iter().flat_map(|from| from[*number].clone()).collect();
        job.barrier.wait();
        incoming
    }
}

impl Cluster for Rank {
    fn rank(&self) -> usize {
        self.0
    }

    fn ranks(&self) -> usize {
        self.1.mail.lock().unwrap().len()
    }

    fn neighbours(&self) -> usize {
        self.ranks()
    }

    fn gather(&self, words: &[u64]) -> Vec<u64> {
        self.post(vec![words.to_vec(); self.ranks()])
    }

    fn exchange(&self, outgoing: &[Vec<u64>], incoming: &mut Vec<u64>) {
        if self.0 == 0 && self.1.exchanges_left.fetch_sub(1, Relaxed) == 0 {
            self.1.stop.store(true, Relaxed);
        }
        *incoming = self.post(outgoing.to_vec());
    }
}

/// Rank 0's answer, after so many exchanges at the most.
pub fn on_ranks(solve: Solve, options: &Options, ranks: usize, exchanges: usize) -> Answer {
    let (mail, barrier, stop) = (Mutex::new(vec![Vec::new(); ranks]), Barrier::new(ranks), Arc::default());
    let job = Arc::new(Job { mail, barrier, exchanges_left: exchanges.into(), stop });
    let rank = |number| {
        let options = options.clone().cluster(Arc::new(Rank(number, job.clone()))).stop_on(job.stop.clone());
        solve(&options).unwrap_or_else(|error| panic!("{error}"))
    };
    std::thread::scope(|scope| {
        (1..ranks).for_each(|number| drop(scope.spawn(move || rank(number))));
        rank(0)
    })
}

/// One pass with no width, which is saved however small its levels are.
pub fn ebfs(folder: &Path, without: &[&str]) -> Options {
    let options = Options::new().schema("ebfs").unwrap().checkpoint(folder);
    without.iter().fold(options, |options, rule| options.without(rule).unwrap())
}

/// Leaves in `folder` the level after so many choices.
pub fn save(solve: Solve, folder: &Path, without: &[&str], depth: usize) -> Answer {
    on_ranks(solve, &ebfs(folder, without), 2, depth)
}

pub fn manifest(folder: &Path) -> Vec<u64> {
    let bytes = std::fs::read(folder.join("manifest")).unwrap();
    bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect()
}

/// The place in a manifest of the number of the best solution's choices.
pub const CHOICES: usize = 16;

/// Cuts a manifest down to what the first release wrote. Its parts are the same in both formats.
pub fn to_format_1(folder: &Path) {
    let mut words = manifest(folder);
    words.truncate(CHOICES + 1 + words[CHOICES] as usize);
    words[1] = 1;
    let checksum = words.iter().fold(0u64, |sum, &word| {
        let seed = sum.wrapping_mul(0xD6E8_FEB8_6659_FD93) ^ 0x243F_6A88_85A3_08D3;
        let product = u128::from(seed ^ word) * 0x9E37_79B9_7F4A_7C15;
        (product >> 64) as u64 ^ product as u64
    });
    words.push(checksum);
    std::fs::write(folder.join("manifest"), words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>())
        .unwrap();
}

pub fn says(answer: &Answer, words: &str) -> bool {
    answer.notes.iter().any(|note| note.contains(words))
}
