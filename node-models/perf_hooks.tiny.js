function Performance() {}

$class(Performance, null, { label: 'performance object' }, {
  now: () => $now(),
  mark: () => $unknown(),
  measure: () => $unknown(),
  clearMarks() {},
  clearMeasures() {},
  timerify: (original) => original,
});

exports.performance = new Performance();
