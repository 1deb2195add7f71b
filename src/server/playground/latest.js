// Runs a job again whenever its inputs change, but never twice at once, and holds the answer to the latest inputs.

/** A run that is this old is given up for a newer one. Younger ones finish, so a moving slider still shows pictures. */
const PATIENCE_MS = 600;

/** @template Answer */
export class Latest {
  /** Whether the inputs have changed since the present run began. */
  isStale = false;
  /**
   * The answer to the inputs as they are now, or nothing if they have none. It is pending from the moment of a change.
   * @type {Promise<Answer | undefined>}
   */
  answer = Promise.resolve(undefined);
  /** @type {((answer: Answer | undefined) => void) | undefined} */
  #resolve;
  #isRunning = false;
  #controller = new AbortController();
  #started = 0;
  #timer = 0;

  /**
   * @param {(signal: AbortSignal) => Promise<void>} job
   * @param {HTMLElement} region marked as busy during a run
   */
  constructor(job, region) {
    this.job = job;
    this.region = region;
  }

  async run() {
    this.isStale = true;
    if (!this.#resolve) this.answer = new Promise((resolve) => (this.#resolve = resolve));
    if (this.#isRunning) {
      clearTimeout(this.#timer);
      this.#timer = window.setTimeout(() => this.abort(), this.#started + PATIENCE_MS - performance.now());
      return;
    }
    this.#isRunning = true;
    this.region.ariaBusy = "true";
    while (this.isStale) {
      this.abort();
      this.isStale = false;
      this.#controller = new AbortController();
      this.#started = performance.now();
      await this.job(this.#controller.signal).catch((error) => this.#controller.signal.aborted || reportError(error));
    }
    this.deliver(undefined);
    this.#isRunning = false;
    this.region.ariaBusy = "false";
  }

  /**
   * The job calls this as soon as it has its answer, and may then go on. An answer to former inputs is dropped.
   * @param {Answer | undefined} answer
   */
  deliver(answer) {
    if (this.isStale) return;
    this.#resolve?.(answer);
    this.#resolve = undefined;
  }

  abort() {
    clearTimeout(this.#timer);
    this.#controller.abort();
  }
}
