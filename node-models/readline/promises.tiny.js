const lineReader = require('internal/line-reader');
const support = require('internal/support');

function Interface(input, output, completer, terminal) {
  lineReader.Interface.call(this, input, output, completer, terminal);
}

$class(Interface, lineReader.Interface, { label: 'readline interface', types: ['readline/promises.Interface'] }, {
  question(query, options) {
    return new Promise((resolve, reject) => {
      const stopWatching = support.onAbort(options, () => {
        this.$answer = null;
        reject(support.abortError());
      });
      this.$answer = (line) => {
        stopWatching();
        resolve(line);
      };
      this.prompt();
    });
  },
});

exports.Interface = Interface;
exports.createInterface = (input, output, completer, terminal) => new Interface(input, output, completer, terminal);
