"""The works that the methods paragraph can cite, by the words that cite them."""

REFERENCES = {
    "Anderson 2017": "Anderson MJ. Permutational multivariate analysis of variance (PERMANOVA). "
    "Wiley StatsRef: Statistics Reference Online, 2017, 1-15.",
    "Benjamini and Hochberg 1995": "Benjamini Y, Hochberg Y. Controlling the false discovery "
    "rate: a practical and powerful approach to multiple testing. J R Stat Soc B 1995, 57:289-300.",
    "Boysen et al. 2018": "Boysen AK, Heal KR, Carlson LT, Ingalls AE. Best-matched internal "
    "standard normalization in liquid chromatography-mass spectrometry metabolomics applied to "
    "environmental samples. Anal Chem 2018, 90:1363-1369.",
    "Dieterle et al. 2006": "Dieterle F, Ross A, Schlotterbeck G, Senn H. Probabilistic quotient "
    "normalization as robust method to account for dilution of complex biological mixtures. "
    "Anal Chem 2006, 78:4281-4290.",
    "Dunn 1964": "Dunn OJ. Multiple comparisons using rank sums. Technometrics 1964, 6:241-252.",
    "Kantz et al. 2019": "Kantz ED, Tiwari S, Watrous JD, Cheng S, Jain M. Deep neural networks "
    "for classification of LC-MS spectral peaks. Anal Chem 2019, 91:12407-12413.",
    "Kumler et al. 2023": "Kumler W, Hazelton BJ, Ingalls AE. Picky with peakpicking: assessing "
    "chromatographic peak quality with simple metrics in metabolomics. BMC Bioinformatics 2023, "
    "24:404.",
    "Li et al. 2021": "Li Y, Kind T, Folz J, Vaniya A, Mehta SS, Fiehn O. Spectral entropy "
    "outperforms MS/MS dot product similarity for small-molecule compound identification. Nat "
    "Methods 2021, 18:1524-1531.",
    "Mölder et al. 2021": "Mölder F, Jablonski KP, Letcher B, et al. Sustainable data analysis "
    "with Snakemake. F1000Research 2021, 10:33.",
    "Myers et al. 2017": "Myers OD, Sumner SJ, Li S, Barnes S, Du X. One step forward for reducing "
    "false positive and false negative compound identifications from mass spectrometry "
    "metabolomics data: new algorithms for constructing extracted ion chromatograms and detecting "
    "chromatographic peaks. Anal Chem 2017, 89:8696-8703.",
    "Pluskal et al. 2010": "Pluskal T, Castillo S, Villar-Briones A, Orešič M. MZmine 2: modular "
    "framework for processing, visualizing, and analyzing mass spectrometry-based molecular "
    "profile data. BMC Bioinformatics 2010, 11:395.",
    "Prince and Marcotte 2006": "Prince JT, Marcotte EM. Chromatographic alignment of ESI-LC-MS "
    "proteomics data sets by ordered bijective interpolated warping. Anal Chem 2006, 78:6140-6152.",
    "Schiffman et al. 2019": "Schiffman C, Petrick L, Perttula K, et al. Filtering procedures for "
    "untargeted LC-MS metabolomics data. BMC Bioinformatics 2019, 20:334.",
    "Skillings and Mack 1981": "Skillings JH, Mack GA. On the use of a Friedman-type statistic in "
    "balanced and unbalanced block designs. Technometrics 1981, 23:171-177.",
    "Schymanski et al. 2014": "Schymanski EL, Jeon J, Gulde R, et al. Identifying small molecules "
    "via high resolution mass spectrometry: communicating confidence. Environ Sci Technol 2014, "
    "48:2097-2098.",
    "Smith et al. 2006": "Smith CA, Want EJ, O'Maille G, Abagyan R, Siuzdak G. XCMS: processing "
    "mass spectrometry data for metabolite profiling using nonlinear peak alignment, matching, and "
    "identification. Anal Chem 2006, 78:779-787.",
    "Smyth 2004": "Smyth GK. Linear models and empirical Bayes methods for assessing differential "
    "expression in microarray experiments. Stat Appl Genet Mol Biol 2004, 3:3.",
    "Stancliffe and Patti 2023": "Stancliffe E, Patti GJ. PeakDetective: a semisupervised deep "
    "learning-based approach for peak curation in untargeted metabolomics. Anal Chem 2023, "
    "doi:10.1021/acs.analchem.3c00764.",
    "Tautenhahn et al. 2008": "Tautenhahn R, Böttcher C, Neumann S. Highly sensitive feature "
    "detection for high resolution LC/MS. BMC Bioinformatics 2008, 9:504.",
}


def cited_in(text: str) -> list[str]:
    """The references of the works that the text cites, in alphabetical order."""
    return [reference for key, reference in REFERENCES.items() if key in text]
