// Nunjucks ships no types for its parser, filters and tests.
declare module 'nunjucks' {
  type Callable = (...args: unknown[]) => unknown;

  const nunjucks: {
    parser: { parse(source: string): unknown };
    Environment: new (
      loaders: [],
      options: { autoescape: boolean; throwOnUndefined: boolean },
    ) => { filters: Record<string, Callable>; tests: Record<string, Callable> };
    runtime: { SafeString: new (text: string) => { toString(): string } };
  };
  export default nunjucks;
}
