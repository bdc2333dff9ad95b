const lineReader = require('internal/line-reader');
const support = require('internal/support');

function Interface(options) {
  lineReader.Interface.call(this, options);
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
      this.resume();
    });
  },
});

exports.Interface = Interface;
exports.createInterface = (options) => new Interface(options);
