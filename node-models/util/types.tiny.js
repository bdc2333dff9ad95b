const test = () => $unknown();

exports.isAnyArrayBuffer = test;
exports.isArrayBuffer = test;
exports.isArrayBufferView = test;
exports.isAsyncFunction = test;
exports.isDate = test;
exports.isGeneratorFunction = test;
exports.isGeneratorObject = test;
exports.isMap = test;
exports.isNativeError = test;
exports.isPromise = test;
exports.isProxy = test;
exports.isRegExp = test;
exports.isSet = test;
exports.isTypedArray = test;
exports.isUint8Array = test;
