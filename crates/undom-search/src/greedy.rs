//! The paper's strictly greedy class, in which the undominated frontier has one member.
//!
//! The one space is the theory's own state, changed in place. The choices that could extend it wait
//! in a queue by key, so that the greedy choice need not be looked for anew at each level.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use crate::monitor::Limits;
use crate::queues::{Calendar, Fifo, Heap, Offer, Runs, key};
use crate::sorted::Sorted;

/// A problem in which the choice with the least key dominates all others.
pub trait Greedy {
    /// What ends the search early; `Infallible` if nothing does.
    type Error;

    /// What is known of the keys.
    fn queue(&self) -> Queue;

    /// Offers the first choices.
    fn initial(&mut self, offers: &mut Offers) -> Result<(), Self::Error>;

    /// Makes a choice if it is still open, and offers those that it opens. `Break` ends the search.
    fn take(&mut self, key: i64, choice: u32, offers: &mut Offers) -> Result<ControlFlow<()>, Self::Error>;

    /// Orders two choices with equal keys, under [`Queue::sorted_with_ties`].
    fn tie(&mut self, _a: u32, _b: u32) -> std::cmp::Ordering {
        std::cmp::Ordering::Equal
    }

    /// Under [`Queue::sieved`], offers those of these choices that are allowed. It is called several
    /// times for each, and must always give the same key.
    fn offer(&mut self, _choices: Range<u32>, _offers: &mut Offers) -> Result<(), Self::Error> {
        Ok(())
    }

    /// Under [`Queue::sieved`], `false` only if [`Greedy::take`] would pass this choice over, now and later.
    fn is_open(&mut self, _choice: u32) -> Result<bool, Self::Error> {
        Ok(true)
    }

    /// Tells of the choices that come next, so that their memory can be fetched together.
    fn expect(&self, _choices: impl Iterator<Item = u32> + Clone) {}
}

/// The data structure for the waiting choices. A key is the [`crate::Cost::rank`] of a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Queue(Kind);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Heap,
    Sorted { ties: bool },
    Sieved { choices: u32, most: usize },
    Rising { real: bool, least: f64, greatest: f64 },
    Fifo,
}

impl Queue {
    /// For any keys.
    pub fn heap() -> Queue {
        Queue(Kind::Heap)
    }

    /// For choices that are all offered at the start.
    pub fn sorted() -> Queue {
        Queue(Kind::Sorted { ties: false })
    }

    /// The same, with equal keys in the order of [`Greedy::tie`].
    pub fn sorted_with_ties() -> Queue {
        Queue(Kind::Sorted { ties: true })
    }

    /// For choices `0..choices` with fixed keys, of which at most `most` are taken, and many close before
    /// their turn. They come from [`Greedy::offer`] alone, one band of keys at a time, and only those
    /// that are still open are sorted.
    pub fn sieved(choices: usize, most: usize) -> Queue {
        Queue(Kind::Sieved { choices: u32::try_from(choices).expect("a choice has 32 bits"), most })
    }

    /// For whole keys, where taking a choice offers only keys that exceed its own by at least
    /// `least`, and as a rule by at most `greatest`. Keys closer than `least` may come in any order.
    pub fn rising(least: u64, greatest: u64) -> Queue {
        Queue(Kind::Rising { real: false, least: least.min(1 << 52) as f64, greatest: greatest as f64 })
    }

    /// The same, for real keys.
    pub fn rising_reals(least: f64, greatest: f64) -> Queue {
        Queue(Kind::Rising { real: true, least, greatest })
    }

    /// In the order of the offers, whatever their keys: label correcting, level by level.
    pub fn first_in_first_out() -> Queue {
        Queue(Kind::Fifo)
    }
}

/// The choices that one step offers.
#[derive(Default)]
pub struct Offers {
    offers: Vec<Offer>,
    used: usize,
}

impl Offers {
    /// Offers a choice. The least key is taken first.
    #[inline]
    pub fn push(&mut self, key: i64, choice: u32) {
        self.spare(1)[..2].copy_from_slice(&[key as u64, u64::from(choice)]);
        self.advance(2);
    }

    /// Room for at least `offers` pairs of a key and a choice, for code that writes them in place.
    #[inline]
    pub fn spare(&mut self, offers: usize) -> &mut [u64] {
        if self.offers.len() < self.used + offers {
            self.grow(offers);
        }
        self.offers[self.used..].as_flattened_mut()
    }

    /// A fresh array of zeros costs nothing until it is written to.
    #[cold]
    fn grow(&mut self, offers: usize) {
        let mut grown = vec![[0; 2]; (self.used + offers).max(2 * self.offers.len())];
        grown[..self.used].copy_from_slice(&self.offers[..self.used]);
        self.offers = grown;
    }

    /// Keeps the first `words` words that were written to [`Offers::spare`].
    #[inline]
    pub fn advance(&mut self, words: usize) {
        self.used += words / 2;
    }

    #[inline]
    fn drain(&mut self) -> &mut [Offer] {
        &mut self.offers[..std::mem::take(&mut self.used)]
    }
}

/// A greedy search that is being set up.
#[derive(Default)]
pub struct GreedySearch<'a> {
    limits: Limits<'a>,
}

/// How many choices ahead the theory is told of.
const FORESIGHT: usize = 32;
/// How many choices are taken between looks at the clock.
const POLL_EVERY: usize = 1 << 12;
/// Where the bands of a sieved queue end, in multiples of the most choices that can be taken. Before
/// the first end few have closed, and each band costs a look at every key.
const BANDS: [f64; 5] = [1.1, 2.2, 8.0, 32.0, 128.0];
/// The ends are placed by the keys of about this many choices.
const SAMPLE: u32 = 1 << 10;
/// How many choices are sieved at a time.
const BLOCK: u32 = 1 << 10;

impl<'a> GreedySearch<'a> {
    /// A search with no limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends the search at this time.
    pub fn deadline(mut self, deadline: Instant) -> Self {
        self.limits.deadline = Some(deadline);
        self
    }

    /// Ends the search once this flag is set.
    pub fn stop_on(mut self, flag: &'a AtomicBool) -> Self {
        self.limits.stop = Some(flag);
        self
    }

    /// Takes choices until none is left or the theory is done. `false` if a limit came first.
    pub fn run<G: Greedy>(self, theory: &mut G) -> Result<bool, G::Error> {
        let mut offers = Offers::default();
        theory.initial(&mut offers)?;
        let ended = match theory.queue().0 {
            Kind::Heap => self.drain(theory, offers, &mut Heap::default(), false),
            Kind::Fifo => self.drain(theory, offers, &mut Fifo::default(), false),
            Kind::Rising { real, least, greatest } => {
                self.drain(theory, offers, &mut Calendar::new(real, least, greatest), false)
            }
            Kind::Sorted { ties } => {
                let mut queue = Sorted::default();
                queue.fill(std::mem::take(&mut offers).drain());
                self.drain(theory, offers, &mut queue, ties)
            }
            Kind::Sieved { choices, most } => self.by_bands(theory, choices, most),
        };
        Ok(ended? != Ended::Limit)
    }

    fn by_bands<G: Greedy>(&self, theory: &mut G, choices: u32, most: usize) -> Result<Ended, G::Error> {
        let (mut offers, mut band, mut queue) = (Offers::default(), Vec::new(), Sorted::default());
        let step = (choices / SAMPLE) as usize | 1;
        for choice in (0..choices).step_by(step) {
            theory.offer(choice..choice + 1, &mut offers)?;
        }
        let mut sample: Vec<_> = offers.drain().iter().map(key).collect();
        sample.sort_unstable();
        let quantiles = BANDS.iter().filter_map(|end| sample.get((end * most as f64) as usize / step).copied());
        let mut fences: Vec<_> = quantiles.chain([i64::MAX]).collect();
        fences.dedup();
        band.reserve((choices as usize).min(most.saturating_mul(2)));
        let mut least = i64::MIN;
        for (number, greatest) in fences.into_iter().enumerate() {
            band.clear();
            for first in (0..choices).step_by(BLOCK as usize) {
                if self.limits.reached() {
                    return Ok(Ended::Limit);
                }
                theory.offer(first..choices.min(first.saturating_add(BLOCK)), &mut offers)?;
                let mut block = keep(offers.drain(), |offer| Ok((least <= key(offer)) & (key(offer) <= greatest)))?;
                if number > 0 {
                    theory.expect(block.iter().map(|offer| offer[1] as u32));
                    block = keep(block, |offer| theory.is_open(offer[1] as u32))?;
                }
                band.extend_from_slice(block);
            }
            queue.fill(&band);
            match self.drain(theory, Offers::default(), &mut queue, false)? {
                Ended::Empty => least = greatest.saturating_add(1),
                ended => return Ok(ended),
            }
        }
        Ok(Ended::Empty)
    }

    fn drain<G: Greedy>(
        &self,
        theory: &mut G,
        mut offers: Offers,
        queue: &mut impl Runs,
        ties: bool,
    ) -> Result<Ended, G::Error> {
        offers.drain().iter().for_each(|&offer| queue.push(offer));
        let (mut run, mut taken) = (Vec::new(), 0);
        while queue.next_run(&mut run) {
            for equal in run.chunk_by_mut(|a, b| a[0] == b[0]).take_while(|_| ties) {
                equal.sort_by(|a, b| theory.tie(a[1] as u32, b[1] as u32));
            }
            for chunk in run.chunks(FORESIGHT) {
                theory.expect(chunk.iter().map(|offer| offer[1] as u32));
                for &offer in chunk {
                    loop {
                        if taken % POLL_EVERY == 0 && self.limits.reached() {
                            return Ok(Ended::Limit);
                        }
                        taken += 1;
                        let sooner = queue.pop_before(offer[0] as i64);
                        let [key, choice] = sooner.unwrap_or(offer);
                        if theory.take(key as i64, choice as u32, &mut offers)?.is_break() {
                            return Ok(Ended::Done);
                        }
                        offers.drain().iter().for_each(|&offer| queue.push(offer));
                        if sooner.is_none() {
                            break;
                        }
                    }
                }
            }
        }
        Ok(Ended::Empty)
    }
}

#[derive(PartialEq)]
enum Ended {
    Empty,
    Done,
    Limit,
}

/// Moves the offers that pass a test to the front, with no branch that the processor could mispredict.
#[inline]
fn keep<E>(offers: &mut [Offer], mut test: impl FnMut(&Offer) -> Result<bool, E>) -> Result<&mut [Offer], E> {
    let mut kept = 0;
    for place in 0..offers.len() {
        let offer = offers[place];
        offers[kept] = offer;
        kept += usize::from(test(&offer)?);
    }
    Ok(&mut offers[..kept])
}
