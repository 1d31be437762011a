// The RP2040's UART, as far as embassy-rp's buffered driver uses it. rp2040js's own keeps its
// transmit interrupt raised for ever, and interrupts for every received byte.
//
// The transmit FIFO and the shift register are the runner's: a written byte is passed on at once,
// and takes its time on the runner's line.

import { BasePeripheral } from 'rp2040js';

const DR = 0x00;
const FR = 0x18;
const IBRD = 0x24;
const FBRD = 0x28;
const LCR_H = 0x2c;
const IFLS = 0x34;
const IMSC = 0x38;
const RIS = 0x3c;

const FR_RX_EMPTY = 1 << 4;
const FR_TX_EMPTY = 1 << 7;
const RX_INTERRUPT = 1 << 4;
const RX_TIMEOUT_INTERRUPT = 1 << 6;
const FORMAT_BITS = 0x6a;
const FORMAT_8N1 = 0x60;

const FIFO_DEPTH = 32;
const FIFO_LEVELS = [4, 8, 16, 24, 28];
const RX_TIMEOUT_BITS = 32;

export class Uart extends BasePeripheral {
  /** @type {Map<number, number>} */
  #registers = new Map();
  /** @type {number[]} */
  #received = [];
  #timedOut = false;
  #timeout;
  #irq;
  #onByte;

  /**
   * @param {import('rp2040js').RP2040} chip
   * @param {number} irq
   * @param {(byte: number, baudRate: number) => void} onByte
   */
  constructor(chip, irq, onByte) {
    super(chip, 'UART');
    this.#irq = irq;
    this.#onByte = onByte;
    this.#timeout = chip.clock.createAlarm(() => {
      this.#timedOut = true;
      this.#interrupt();
    });
  }

  /** @param {number} word A byte, and above it the error flags of the data register. */
  feed(word) {
    if (this.#received.length === FIFO_DEPTH) {
      throw new Error('the firmware let the receive FIFO overflow');
    }
    this.#received.push(word);
    this.#timeout.schedule((RX_TIMEOUT_BITS * 1e9) / this.#baudRate());
    this.#interrupt();
  }

  /** @param {number} offset */
  readUint32(offset) {
    switch (offset) {
      case DR: {
        const word = this.#received.shift() ?? 0;
        this.#timedOut &&= this.#received.length > 0;
        this.#interrupt();
        return word;
      }
      case FR:
        return FR_TX_EMPTY | (this.#received.length === 0 ? FR_RX_EMPTY : 0);
      case RIS:
        return this.#raised();
      default:
        return this.#register(offset);
    }
  }

  /**
   * @param {number} offset
   * @param {number} value
   */
  writeUint32(offset, value) {
    if (offset !== DR) {
      this.#registers.set(offset, value);
      this.#interrupt();
    } else if ((this.#register(LCR_H) & FORMAT_BITS) === FORMAT_8N1) {
      this.#onByte(value & 0xff, Math.round(this.#baudRate()));
    } else {
      throw new Error('the UART is not set to 8N1');
    }
  }

  /** @param {number} offset */
  #register(offset) {
    return this.#registers.get(offset) ?? 0;
  }

  #baudRate() {
    return this.rp2040.clkPeri / (16 * this.#register(IBRD) + this.#register(FBRD) / 4);
  }

  #raised() {
    const waiting = this.#received.length;
    const level = FIFO_LEVELS[(this.#register(IFLS) >> 3) & 7];
    return (
      (waiting >= level ? RX_INTERRUPT : 0) |
      (waiting > 0 && this.#timedOut ? RX_TIMEOUT_INTERRUPT : 0)
    );
  }

  #interrupt() {
    this.rp2040.setInterrupt(this.#irq, (this.#raised() & this.#register(IMSC)) !== 0);
  }
}
