// Only the clock is modelled. A date is an unknown value.
function Date() { return $unknown(); }

Date.prototype = $unknown();
Date.now = () => $now();
Date.parse = () => $number();
Date.UTC = () => $number();

exports.Date = Date;
