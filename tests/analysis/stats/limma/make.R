# Writes the inputs and the expected values of test_linear.py. Run once, in this folder, with limma 3.54.1.
library(limma)
set.seed(15)

sheet <- data.frame(
  sample = sprintf("s%02d", 1:14),
  group = rep(c("A", "B", "C"), c(5, 5, 4)),
  mouse = paste0("m", c(1:5, 1:5, 1:4)),
  age = round(rnorm(14, 50, 10)),
  sex = sample(rep(c("F", "M"), 7))
)
areas <- function(sds) {
  logs <- rnorm(length(sds), 18, 2) + matrix(rnorm(length(sds) * 14), ncol = 14) * sds
  logs[1:8, sheet$group == "B"] <- logs[1:8, sheet$group == "B"] + 1
  matrix(round(2^logs), ncol = 14, dimnames = list(NULL, sheet$sample))
}
# Variances that differ give the prior finite degrees of freedom, and equal ones infinite.
unequal <- areas(0.3 * exp(rnorm(30, 0, 0.5)))
gaps <- replace(unequal, sample(length(unequal), 30), NA)
equal <- round(2^(18 + t(scale(t(matrix(rnorm(30 * 14), ncol = 14)))) / 3))
colnames(equal) <- sheet$sample
tables <- list(unequal = unequal, gaps = gaps, equal = equal)

expected <- function(case, table, formula, rows = 1:14) {
  used <- droplevels(sheet[rows, ])
  pairs <- combn(unique(used$group), 2)
  do.call(rbind, lapply(seq_len(ncol(pairs)), function(k) {
    # The contrast is fitted as a coefficient, which is exact with empty cells too.
    used$group <- relevel(factor(used$group), pairs[1, k])
    fit <- eBayes(lmFit(log2(tables[[table]][, rows]), model.matrix(formula, used)))
    top <- topTable(fit, paste0("group", pairs[2, k]), Inf, sort.by = "none", confint = TRUE)
    numbers <- with(top, cbind(log2fc = logFC, ci_low = CI.L, ci_high = CI.R, t, df = fit$df.total,
                               p = P.Value, q = adj.P.Val))
    data.frame(case, contrast = paste0(pairs[2, k], "_vs_", pairs[1, k]), signif(numbers, 10))
  }))
}
write.csv(sheet, "samples.csv", row.names = FALSE, quote = FALSE)
write.csv(data.frame(table = rep(names(tables), each = 30), do.call(rbind, tables)), "areas.csv",
          row.names = FALSE, quote = FALSE, na = "")
write.csv(rbind(
  expected("groups", "unequal", ~group),
  expected("covariates", "unequal", ~ group + age + sex),
  expected("paired", "unequal", ~ group + mouse, 1:10),
  expected("missing visit", "unequal", ~ group + mouse + age),
  expected("empty cells", "gaps", ~ group + age, 1:10),
  expected("equal variances", "equal", ~group, 1:10)
), "expected.csv", row.names = FALSE, quote = FALSE)
