# Print FESDIA's CPU seconds for the three tasks of peers.py, on its 100 layers.
suppressMessages(library(FESDIA))
set.seed(1)  # its steady solver retries from random guesses
report <- function(name, task, share = 1) {
  seconds <- replicate(3, sum(system.time(task())[c("user.self", "sys.self")]))
  cat(name, median(seconds) * share, "\n")
}
carbon <- 2000  # nmol cm-2 d-1, or 20 mmol m-2 d-1
solve <- function() FESDIAsolve(list(Cflux = carbon))
rest <- solve()
stopifnot(isTRUE(attr(rest, "steady")))

report("steady", solve)
report("year", function() {
  FESDIAdyna(list(Cflux = carbon), times = 0:365, yini = rest$y, CfluxForc = list(amp = 0.5))
})
report("step", share = 1 / 24, function() {
  state <- rest$y
  for (hour in 1:24) {
    rain <- carbon * (1 + 0.5 * sin(2 * pi * hour / 8760))
    run <- FESDIAdyna(list(Cflux = rain), times = c(hour - 1, hour) / 24, yini = state)
    state <- unclass(run)[2, 1 + seq_along(state)]
  }
})
