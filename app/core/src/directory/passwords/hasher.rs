//! Argon2id on a bounded pool.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use argon2::{Algorithm, Argon2, Block, Params, Version};
use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use unicode_normalization::UnicodeNormalization;

use super::pool::Pool;
use super::stored::Function;
use super::{MAX_BYTES, Stored, normalise};
use crate::platform::policy::HashCost;
use crate::platform::random::Random;
use crate::{Fault, Secret};

const MAX_WORKERS: usize = 8;
const QUEUE_PER_WORKER: usize = 128;
const HASH_BYTES: usize = 32;

pub struct Hasher {
    pool: Pool,
    /// Apart from the hashing, so that strangers who ask for scores cannot hold up sign-ins.
    pub(super) scoring: Pool,
    argon2: Argon2<'static>,
    /// Fresh memory costs a fifth of a hash, so it is handed on while hashes follow each other.
    spare_memory: Mutex<Vec<Vec<Block>>>,
    /// How a hash made with today's cost begins.
    current_prefix: String,
    random: Arc<dyn Random>,
    hashes_computed: AtomicU64,
}

pub(crate) enum Verdict {
    Wrong,
    /// With a hash of today's kind, if the stored one is not.
    Right {
        rehashed: Option<Secret>,
    },
}

/// The normalised form comes first. Other systems hash what was typed, or its composed form.
fn spellings(password: &Secret) -> Vec<String> {
    let mut all = vec![normalise(password)];
    for other in [password.expose().to_owned(), password.expose().nfc().collect()] {
        if !all.contains(&other) {
            all.push(other);
        }
    }
    all
}

/// glibc would keep a freed block of up to 32 MiB for each thread that ever hashed. A larger one
/// goes back to the system, and the part that is never touched costs nothing.
fn fresh_memory(blocks: usize) -> Vec<Block> {
    let mut memory = Vec::with_capacity(blocks.max((33 << 20) / Block::SIZE));
    memory.resize(blocks, Block::default());
    memory
}

impl Hasher {
    pub(crate) fn new(cost: HashCost, random: Arc<dyn Random>) -> Result<Self, Fault> {
        let params = Params::new(cost.memory_kib, cost.passes, 1, None)
            .map_err(Fault::while_trying("use the Argon2 cost"))?;
        let workers = std::thread::available_parallelism().map_or(1, usize::from).min(MAX_WORKERS);
        Ok(Self {
            pool: Pool::new(workers, workers * QUEUE_PER_WORKER),
            scoring: Pool::new(workers.div_ceil(2), QUEUE_PER_WORKER),
            argon2: Argon2::new(Algorithm::Argon2id, Version::V0x13, params),
            spare_memory: Mutex::default(),
            current_prefix: format!("$argon2id$v=19$m={},t={},p=1$", cost.memory_kib, cost.passes),
            random,
            hashes_computed: AtomicU64::new(0),
        })
    }

    pub fn hashes_computed(&self) -> u64 {
        self.hashes_computed.load(Ordering::Relaxed)
    }

    fn spare_memory(&self) -> MutexGuard<'_, Vec<Vec<Block>>> {
        self.spare_memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) async fn hash(&self, password: &Secret) -> Result<Secret, Fault> {
        let password = normalise(password);
        let salt = self.random.bytes::<16>();
        let argon2 = Function::Argon2(self.argon2.clone());
        let hash = self
            .compute(move |memory| argon2.derive(password.as_bytes(), &salt, HASH_BYTES, memory))
            .await?;
        let hash = hash.ok_or_else(|| Fault::Internal("could not hash a password".to_owned()))?;
        let [salt, hash] = [&salt[..], &hash].map(|bytes| BASE64_STANDARD_NO_PAD.encode(bytes));
        Ok(format!("{}{salt}${hash}", self.current_prefix).into())
    }

    /// Takes as long with no stored hash as with one.
    pub(crate) async fn verify(
        &self,
        password: &Secret,
        stored: Option<&Secret>,
    ) -> Result<Verdict, Fault> {
        if password.expose().len() > MAX_BYTES {
            return Ok(Verdict::Wrong);
        }
        let is_current = stored.is_some_and(|hash| hash.expose().starts_with(&self.current_prefix));
        let stored = stored.and_then(|hash| Stored::parse(hash.expose()).ok());
        let exists = stored.is_some();
        let spellings = spellings(password);
        let stored = stored.unwrap_or_else(|| Stored::Derived {
            function: Function::Argon2(self.argon2.clone()),
            salt: vec![0; 16],
            hash: vec![0; HASH_BYTES],
        });
        let right = self
            .compute(move |memory| spellings.iter().position(|it| stored.verify(it, memory)))
            .await?;
        Ok(match right.filter(|_| exists) {
            None => Verdict::Wrong,
            Some(0) if is_current => Verdict::Right { rehashed: None },
            Some(_) => Verdict::Right { rehashed: Some(self.hash(password).await?) },
        })
    }

    async fn compute<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut [Block]) -> T + Send + 'static,
    ) -> Result<T, Fault> {
        let worker = self.pool.worker().await?;
        let spare = self.spare_memory().pop();
        let blocks = self.argon2.params().block_count();
        let job = move || {
            let mut memory = spare.unwrap_or_else(|| fresh_memory(blocks));
            (work(&mut memory), memory)
        };
        let ((outcome, memory), worker) = worker.run(job).await?;
        match self.pool.has_waiting() {
            true => self.spare_memory().push(memory),
            false => self.spare_memory().clear(),
        }
        drop(worker);
        self.hashes_computed.fetch_add(1, Ordering::Relaxed);
        Ok(outcome)
    }
}
