// Runs a job again whenever its inputs change, but never twice at once.

/** A run that is this old is given up for a newer one. Younger ones finish, so a moving slider still shows pictures. */
const PATIENCE_MS = 600;

export class Latest {
  /** Whether the inputs have changed since the present run began. */
  isStale = false;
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
    if (this.#isRunning) {
      clearTimeout(this.#timer);
      this.#timer = window.setTimeout(() => this.abort(), this.#started + PATIENCE_MS - performance.now());
      return;
    }
    [this.#isRunning, this.region.ariaBusy] = [true, "true"];
    while (this.isStale) {
      this.abort();
      [this.isStale, this.#controller, this.#started] = [false, new AbortController(), performance.now()];
      await this.job(this.#controller.signal).catch((error) => this.#controller.signal.aborted || reportError(error));
    }
    [this.#isRunning, this.region.ariaBusy] = [false, "false"];
  }

  abort() {
    clearTimeout(this.#timer);
    this.#controller.abort();
  }
}
