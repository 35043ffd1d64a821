description: How often the verdict is "cointegrated" and how often "no evidence", on the first of the same samples
extends: race/_situations
grid:
  b: [0, 0.4]
methods:
  # Every null, and four alternatives. A sample costs up to 199 draws of two tests.
  - method: verdict
    when: >-
      T < 1000 and (b == 0 or situation in ('unrelated', 'unrelated but correlated')
      or T == 250 and d == 1 and situation in ('plain', 'correlation 0.9', 'AR 0.5', 'drift'))
measures:
  - rejection
  - {name: no_evidence, share: not reject and not undecided}
table: {rows: [situation, T, d], columns: [measure, b], digits: 2}
reps: 1000
