function Performance() {}

$class(Performance, null, { label: 'performance object' }, {
  now: () => $number(),
  mark: () => $unknown(),
  measure: () => $unknown(),
  clearMarks() {},
  clearMeasures() {},
  timerify: (original) => original,
});

exports.performance = new Performance();
