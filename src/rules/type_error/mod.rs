mod closed;
mod undeclared;
mod values;

pub use undeclared::is_known_global;

use super::{Context, Finding, Rule};
use crate::ir::{Instr, SiteId};

pub static RULE: Rule = Rule {
    name: "type-error",
    summary: "A call of what is never a function, a property of what is always nullish, or an undeclared variable",
    on_by_default: false,
    documentation: "\
Each of these throws whenever it is reached.

```js
const settings = { load() {} };
settings.laod();          // never a function

let connection = null;
connection.write('hi');   // always null

console.log(totla);       // declared nowhere
```

The rule reports only what is definite: the file itself must show every value that the expression can have, and all
must be wrong. It leaves out tests, code in a `try`, and branches that cannot be taken.

A variable counts as declared if Node or a browser has it, if the file tests it with `typeof` or names it in a
`/* global */` comment, or if other code may make it global, as any script of a page can. TypeScript's variables are left
to `tsc`. The rule is off unless you switch it on.
",
};

fn site_of(instr: &Instr) -> Option<SiteId> {
    match *instr {
        Instr::Get { site, .. } | Instr::Set { site, .. } | Instr::Call { site, .. } | Instr::New { site, .. } => {
            Some(site)
        }
        _ => None,
    }
}

pub fn check(cx: &Context) -> Vec<Finding> {
    [values::check(cx), undeclared::check(cx)].concat()
}
