# The baselines for fits.py. Prints the best time of each, in seconds, and its L50.
suppressMessages({ library(lme4); library(metafor) })
hauls <- read.csv(commandArgs(trailingOnly = TRUE)[1])
hauls <- hauls[hauls$codend + hauls$cover > 0, ]
hauls$x <- (hauls$length - 35) / 5  # unscaled, glmer converges slowly and warns
hauls$shift <- log(hauls$cover_raising / hauls$codend_raising)

mixed <- function() {
  fixef(glmer(cbind(codend, cover) ~ x + (x | haul), hauls, binomial, offset = shift))
}

two_stage <- function() {
  each <- lapply(split(hauls, hauls$haul), function(haul) {
    suppressWarnings(glm(cbind(codend, cover) ~ x, binomial, haul, offset = shift))
  })
  stacked <- data.frame(
    value = unlist(lapply(each, coef)), haul = rep(seq_along(each), each = 2), part = c("alpha", "beta")
  )
  coef(rma.mv(value, bldiag(lapply(each, vcov)), mods = ~ part - 1, random = ~ part | haul, struct = "UN", data = stacked))
}

for (method in list(mixed, two_stage)) {
  found <- method()
  cat(min(replicate(5, system.time(method())[["elapsed"]])), 35 - 5 * found[1] / found[2], "\n")
}
