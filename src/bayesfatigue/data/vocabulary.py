"""The words of column names, in English and German, and what each means.

Words are spelt as `headers.fold` leaves them: in lower case and without accents.
"""

KSI = 6.894757293168361  # MPa

STRESS_UNITS = {
    "mpa": 1.0, "pa": 1e-6, "kpa": 1e-3, "gpa": 1e3, "ksi": KSI, "kpsi": KSI, "psi": KSI / 1000,
    "kgfmm": 9.80665,
}  # fmt: skip
LENGTH_UNITS = {
    "mm": 1.0, "um": 1e-3, "micron": 1e-3, "microns": 1e-3, "cm": 10.0, "m": 1e3,
    "inch": 25.4, "inches": 25.4,
}  # fmt: skip
CYCLE_UNITS = {
    **dict.fromkeys(["k", "kilo", "kcycles", "kcycle", "kcyc", "kc", "kilocycles"], 1e3),
    **dict.fromkeys(["thousand", "thousands", "tsd", "tausend", "klw", "kzyklen"], 1e3),
    **dict.fromkeys(["m", "mega", "mcycles", "mcycle", "mcyc", "megacycles"], 1e6),
    **dict.fromkeys(["million", "millions", "mio", "millionen"], 1e6),
    **dict.fromkeys(["billion", "billions", "mrd", "gigacycles", "gcycles"], 1e9),
}

# Each key lists the meanings that its words carry.
_WORDS = {
    "": "of to the at in bis zum zur der des nominal nom applied net gross local axial bending "
    "fatigue test tested total level value values parameter equivalent eq eff von true "
    "measured initial critical killer anzahl ertragene erreichte x",
    "stress": "stress stresses sigma sig tau spannung nennspannung spannungshorizont snom",
    "stress symbol": "s",
    "stress load": "load loads last lastniveau lasthorizont belastung beanspruchung",
    "amplitude": "amplitude amplitudes amp ampl alternating alt",
    "stress amplitude": "sa salt samp sigmaa siga spannungsamplitude nennspannungsamplitude "
    "spannungsausschlag ausschlagspannung ausschlagsspannung lastamplitude stressamplitude",
    "range": "range ranges delta schwingbreite doppelamplitude",
    "stress range": "ds sr dsigma deltas deltasigma spannungsschwingbreite stressrange "
    "nennspannungsschwingbreite",
    "maximum": "max maximum maximal maximale peak upper",
    "stress maximum": "smax sigmamax oberspannung maximalspannung maxstress",
    "minimum": "min minimum minimal minimale lower",
    "stress minimum": "smin sigmamin unterspannung",
    "mean": "mean",
    "stress mean": "sm smean sigmam mittelspannung",
    "half": "half semi halbe",
    "double": "double doppelte",
    "cycles": "cycles cycle cyc life lives lifetime endurance nf nb ncycles zyklen zyklenzahl "
    "schwingspielzahl schwingspiele lastspielzahl lastspiele lastwechsel lastwechselzahl lw "
    "bruchlastwechsel bruchlastwechselzahl bruchzyklen bruchzyklenzahl schwingspielanzahl "
    "lastzyklen bruchlastspielzahl bruchschwingspielzahl lebensdauer ssz cyclestofailure "
    "kcycles kcycle kcyc kilocycles klw kzyklen mcycles mcycle mcyc megacycles gigacycles gcycles",
    "cycles symbol": "n",
    "cycles reversals": "reversals",
    "log": "log lg",
    "log natural": "ln",
    "cycles log": "logn lognf lgn",
    "runout": "runout runouts ro durchlaufer durchlaeufer durchlauf dl survived survivor "
    "survival suspended suspension unbroken unfailed stopped censored zensiert",
    "failure": "failure failures failed fail fracture fractured broken broke rupture bruch "
    "gebrochen ausfall ausgefallen versagen event uncensored",
    "negation": "not no non kein ohne nicht without",
    "outcome": "status state result outcome ergebnis resultat befund censor censoring cens",
    "flag": "flag indicator is did right yes ja nein",
    "defect": "defect defects flaw pore inclusion defekt fehler fehlstelle einschluss",
    "defect size": "defektgrosse defektgroesse fehlergrosse fehlergroesse porengrosse "
    "einschlussgrosse defectsize",
    "defect area": "defektflache defektflaeche porenflache einschlussflache",
    "defect diameter": "defektdurchmesser porendurchmesser einschlussdurchmesser",
    "size": "size grosse groesse",
    "root": "sqrt root square wurzel",
    "root area": "sqrtarea rootarea",
    "area": "area flache flaeche",
    "diameter": "diameter dia durchmesser",
    "radius": "radius rho",
    "fga": "fga oda gbf",
    "origin": "origin initiation nucleation bruchausgang rissursprung rissausgang bruchursprung",
    "site": "site location position mode crack ort",
    "volume": "volume volumen vol risikovolumen",
    "stressed": "risk stressed highly loaded",
    "specimen": "specimen sample coupon probe probennummer probennr versuch spec",
    "label": "id name label nr number nummer bezeichnung",
    "ratio": "ratio verhaltnis verhaeltnis",
    "stress ratio": "spannungsverhaltnis spannungsverhaeltnis lastverhaltnis",
    "geometry": "geometry geometrie notch notched kerbe kerbform kerbradius kt formzahl shape "
    "probenform probengeometrie kerbformzahl kerbfaktor",
    "type": "type typ",
    "condition": "material werkstoff alloy temperature temperatur temp loading environment",
    "group": "group batch series lot charge serie gruppe orientation condition",
    "distance": "distance dist length depth abstand weg pfadlange lange tiefe",
    "path": "path pfad along from",
    "coordinate": "coord coordinate coordinates koordinate loc",
    "node": "node nodes knoten knotennummer element",
    "stress principal": "principal hauptspannung pr prin",
    "stress mises": "mises seqv vergleichsspannung",
    # Quantities that share a word with a stress or a life, and are neither.
    "other": "strain dehnung eps epsilon yield ultimate uts tensile strength limit residual "
    "modulus intensity concentration gradient frequency hz rate time displacement predicted "
    "error sd std normalized normalised",
    "foreign": "kn nm lb lbf lbs kip kips kg bar percent force kraft hours hour hrs h seconds sec "
    "minutes days blocks",
}
MEANINGS = {
    word: frozenset(meanings.split())
    for meanings, words in _WORDS.items()
    for word in words.split()
}
