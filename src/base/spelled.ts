type Plain = null | boolean | number | bigint | string;

/** A scalar with the way it was typed, such as `1.10` or `NO`. Only a reader that is asked for spellings gives one. */
export class Spelled {
  readonly #value: Plain;
  readonly #text: string;

  constructor(value: Plain, text: string) {
    this.#value = value;
    this.#text = text;
  }

  valueOf(): Plain {
    return this.#value;
  }

  toJSON(): Plain {
    return this.#value;
  }

  toString(): string {
    return this.#text;
  }
}

export function unspelled<T>(value: T): Exclude<T, Spelled> | Plain {
  return value instanceof Spelled ? value.valueOf() : (value as Exclude<T, Spelled>);
}
