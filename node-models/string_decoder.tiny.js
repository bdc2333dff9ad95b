function StringDecoder() {}

$class(StringDecoder, null, { label: 'string decoder', types: ['string_decoder.StringDecoder'] }, {
  write: () => $string(),
  end: () => $string(),
});

exports.StringDecoder = StringDecoder;
