"""Questions about a scenario and its plan, and the edits that follow from the answers.

| Question | Function | Result |
|---|---|---|
| Why is there no plan? | `diagnosis.diagnose`, or `watch.Watch` beside a search | `Diagnosis` |
| What does my own plan cost? | `own_plan.cost_plan` | `Costed` |
| What does the plan save? | `baseline.find_baseline` | `Baseline` |
| Why is this order early, late or unmet? | `reasons.explain_orders` | `Reasons` |
| Which limits are worth raising? | `bottlenecks.price_limits` | `LimitPrices` |
| What is a delivery window worth? | `windows.price_windows` | `WindowPrices` |
| What if? | `comparison.what_if`, on the edits in `variants` | `Comparison` |
| What must change? | `replanning.replan`, after the edits in `firm` or `rolling.roll_forward` | `Replanned` |
| Which routes would pay? | `suggestions.suggest_routes`, then `suggestions.accept_routes` | `Suggestions` |

Each result has `text`, and `sheets()` for the plan workbook. Each question takes `progress(share, text)` and `stop()`,
and does its solving in processes that can be killed. Stopped early, it gives what it has, or raises `jobs.Stopped`.
A request that cannot be met raises InputError. Edits give new tables, and leave the old ones as they are.

The other modules serve these:

| For | Modules |
|---|---|
| `diagnosis` | `checks`, `shortfalls`, `outline`, `remedies`, `detours`, `repairs`, `elastic`, `moving`, `trial` |
| `reasons`, `bottlenecks`, `windows` | `limits`, `round_limits`, `pinning`, `pricing`, `rivals` |
| `baseline`, `own_plan` | `territories`, `feeding`, `savings` |
| `comparison` | `dropped` |
| `replanning` | `differences`, `moved_orders` |
| `rolling` | `gone_goods`, `under_way` |
| `suggestions` | `km_tariffs`, `new_routes` |
| all | `book`, `changes`, `jobs`, `pool`, `searching`, `words` |
"""
