// Bytes have nothing to do with events, so every buffer is an unknown value.
function Buffer() {
  return $unknown();
}

const bytes = () => $unknown();

Buffer.alloc = bytes;
Buffer.allocUnsafe = bytes;
Buffer.allocUnsafeSlow = bytes;
Buffer.concat = bytes;
Buffer.from = bytes;
Buffer.byteLength = () => $number();
Buffer.compare = () => $number();
Buffer.isEncoding = () => $unknown();
Buffer.isBuffer = (value) => typeof value === 'object' && value !== null && $unknown();

exports.Buffer = Buffer;
