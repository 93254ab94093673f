"""Equilibria and local bifurcations of the five papers. algebra.py produces every number here.

They are roots of each model's exact conditions, to 12 digits, found with no continuation. The name
of a case starts with its paper, and says which of its examples or figures gave the parameters.
"""

import pydsepi as ep


def model(name, names, *values):
    return ep.load(name).with_parameters(dict(zip(names.split(), values, strict=True)))


def cui(**values):
    return model("cui2017", "A beta d alpha epsilon mu0", 20, 0.2, 0.1, 1, 1, 10).with_parameters(
        values
    )


def gao(*values):
    return model("gao2017", "B d lambda nu r beta alpha", *values)


def hu2011(*values):
    return model("hu2011", "p q beta alpha mu d v A", *values)


def hu2012(*values):
    return model("hu2012", "beta alpha b m p delta gamma k I0", *values)


def wang(*values):
    return model("wang_ruan2004", "A d lambda gamma r", *values)


GAO_1 = gao(1, 0.1, 0.5, 0.2, 0.1, 0.1, 1)
GAO_A = gao(1, 0.1, 1.5, 0.07, 0.42, 1, 2)
EXAMPLE_5_1 = hu2011(0.5, 0.8, 0.34, 0.4, 0.1, 0.2, 0.1, 3)
EXAMPLE_5_2 = hu2011(1, 0.8, 0.34, 0.4, 0.6, 0.6, 0.1, 3)
SQUARE = hu2011(2, 2, 0.1, 0.02, 0.36, 0.01, 0.09, 0.096)
CUBE = SQUARE.with_parameters(p=3)
EXAMPLE_2_4 = hu2012(0.34, 0.4, 0.2, 0.3, 0.02, 0.01, 0.01, 0.03, 0.4)
EXAMPLE_2_5 = hu2012(0.2, 0.4, 0.2, 0.1, 0.02, 0.01, 0.01, 0.03, 0.01)
EXAMPLE_2_6 = EXAMPLE_2_4.with_parameters(m=0.2, I0="14/75")
EXAMPLE_4_4 = hu2012(0.2, 0.8, 0.01, 0.9, 0.2, 0.03, 0.01, 0.04, 0.09)
WANG = wang(8, 0.1, 1, 1, 5.1)

# Every equilibrium: its two states, and whether it is stable.
EQUILIBRIA = {
    "cui2017 Figure 2": (
        cui(mu1=41, b=0.15),
        [
            (200, 0, True),
            (187.013232443, 0.0359704698757, False),
            (141.198888769, 0.262978479073, False),
        ],
    ),
    "cui2017 Figure 3": (
        cui(mu1=36, b=0.615),
        [(200, 0, False), (184.607954818, 0.0435019983901, False)],
    ),
    "gao2017 Figure 1": (GAO_1, [(10, 0, False), (4.4, 4, True)]),
    "gao2017 Figure 2": (gao(2, 0.02, 0.01, 0.1, 0.04, 0.08, 2), [(100, 0, True)]),
    "gao2017 Figure 3": (
        gao(2, 0.02, 0.3, 0.1, 0.04, 0.08, 2),
        [(100, 0, False), (20.2219054475, 59.585651278, True)],
    ),
    "gao2017 Figure 4 as printed": (gao(2, 0.1, 0.1, 0.1, 0.04, 0.08, 2), [(20, 0, True)]),
    "gao2017 Figure 4 with d=0.02": (
        gao(2, 0.02, 0.1, 0.1, 0.04, 0.08, 2),
        [
            (100, 0, True),
            (99.1335347317, 0.522141247251, False),
            (61.3685573185, 28.7278587527, True),
        ],
    ),
    "gao2017 Figure 5": (
        gao(2, 0.02, 0.4, 0.1, 0.04, 0.08, 0.01),
        [(100, 0, False), (29.3946387432, 38.9406178006, True)],
    ),
    "hu2011 Example 5.1": (EXAMPLE_5_1, [(0, 0, False), (6.52653396954, 2.17551132318, True)]),
    "hu2011 Example 5.2": (EXAMPLE_5_2, [(0, 0, False), (0.415411609253, 0.356067093646, True)]),
    "hu2011 Figure 1A": (
        hu2011(0.5, 4, 0.03, 0.2, 0.2, 0.1, 0.1, 1),
        [(0, 0, False), (0.68395292798, 0.68395292798, True)],
    ),
    "hu2012 Example 2.4": (EXAMPLE_2_4, [(0.3, 0, False), (0.13394239037, 0.332115219261, True)]),
    "hu2012 Example 2.4 above the cap": (
        EXAMPLE_2_4.with_parameters(I0=0.2),
        [(0.3, 0, False), (0.0754805148858, 0.555769957469, True)],
    ),
    "hu2012 Example 2.5": (
        EXAMPLE_2_5,
        [
            (0.1, 0, True),
            (0.0929588441996, 0.0369410386693, False),
            (0.0627559445328, 0.238293703115, True),
        ],
    ),
    "hu2012 Example 2.6": (
        EXAMPLE_2_6,
        [
            (0.2, 0, False),
            (0.126880589164, 0.182798527091, True),
            (0.123039128545, 0.195843485821, False),
            (0.0917511723085, 0.320995310766, True),
        ],
    ),
    "wang_ruan2004 Figure 2": (
        WANG,
        [(3.28129148972, 2.33806441003, True), (26.8187085103, 0.198299226338, False)],
    ),
}


def at(kind, parameters, state=(), on=None, **data):
    """A point: the parameters that vary, in their order, then the states, then its data."""
    return kind, on, parameters if isinstance(parameters, tuple) else (parameters,), state, data


def hopf(parameter, state, omega, l1):
    criticality = "supercritical" if l1 < 0 else "subcritical"
    return at("H", parameter, state, omega=omega, l1=l1, criticality=criticality)


MU1, R, I0 = {"mu1": (20, 70)}, {"r": (0.2, 0.6)}, {"I0": (0.01, 0.6)}
CUI_BOX, HU_BOX = MU1 | {"b": (0.07, 0.7)}, {"A": (0.03, 0.2), "v": (0.05, 0.5)}
WANG_BOX = {"r": (1e-4, 9), "A": (0.1, 10)}
FORWARD, BACKWARD = (at("BP", 38.9, (200, 0), direction=word) for word in ("forward", "backward"))

# The model, the ranges, and every special point.
DIAGRAMS = {
    "cui2017 no Hopf point": (cui(b=0.65), MU1, [FORWARD]),
    "cui2017 Figure 4b": (
        cui(b=0.61),
        MU1,
        [
            FORWARD,
            hopf(
                34.7720964459, (178.318832163, 0.0647283096883), 0.608213473084, -0.00972360557872
            ),
            hopf(
                37.5451965687, (192.645457655, 0.0194597367999), 0.361594955411, -0.00709345278517
            ),
        ],
    ),
    "cui2017 Hopf point beside the branch point": (
        cui(b=0.25),
        MU1,
        [
            FORWARD,
            hopf(30.9189301712, (133.77979318, 0.328898434929), 0.85299937734, 0.00974198056002),
            hopf(38.8938663891, (199.46421251, 0.00134487297009), 0.0251632741875, -0.337857349645),
        ],
    ),
    "cui2017 b=0.15": (
        cui(b=0.15),
        MU1,
        [
            BACKWARD,
            hopf(36.4788054289, (128.268606358, 0.388144669906), 0.848644111648, 0.0434767579641),
            at("LP", 43.00266718, (161.375150815, 0.135942939474)),
        ],
    ),
    "cui2017 Figure 4c": (
        cui(b=0.07),
        MU1,
        [
            BACKWARD,
            hopf(55.244784385, (124.645231038, 0.433233499197), 0.841388335322, 0.0901696008428),
            at("LP", 63.865830726, (145.690243771, 0.229086719933)),
        ],
    ),
    "cui2017 Figure 5": (
        cui(mu1="40/1.29 - 1.1"),
        {"b": (0.07, 0.7)},
        [
            hopf(
                0.305939397289, (137.499851612, 0.294118961502), 0.851602890389, -0.00115132440544
            ),
            hopf(0.426234419259, (147.824819557, 0.214294266134), 0.83029518205, -0.0122221604042),
        ],
    ),
    "cui2017 mu1=41": (
        cui(mu1=41),
        {"b": (0.07, 0.7)},
        [
            hopf(0.116709053441, (126.688570589, 0.407137087296), 0.845922190735, 0.060267894239),
            at("LP", 0.17364005669, (168.143355302, 0.104643556158)),
        ],
    ),
    "cui2017 Figure 1": (
        cui(),
        CUI_BOX,
        [
            at("BT", (38.9002216572, 0.24013032886), (199.496199976, 0.00126427713182), ab_sign=-1),
            at(
                "GH",
                (29.9913809041, 0.298755400836),
                (136.991014822, 0.298658936915),
                omega=0.851994576312,
            ),
            at("DBP", (38.9, 289 / 1200), (200, 0)),
        ],
    ),
    **{
        f"cui2017 alpha={alpha}": (
            cui(alpha=alpha),
            CUI_BOX,
            [at("DBP", (38.9, b)), at("BT", bt, ab_sign=-1), at("GH", gh)],
        )
        for alpha, b, bt, gh in [
            (0.5, 0.289, (38.9001532667, 0.288298558948), (24.9842241691, 0.414009804011)),
            (2, 0.180625, (38.9003974854, 0.179918842856), (34.2789585711, 0.195504031915)),
            (3, 0.1445, (38.9006265114, 0.143790655216), (36.092029995, 0.147265492519)),
        ]
    },
    "gao2017 Figure 1 in beta": (
        GAO_1,
        {"beta": (0.1, 0.6)},
        [
            at("BP", 0.3, (10, 0), direction="backward"),
            at("LP", 0.403449301524, (7.59310139695, 1.24568837309)),
        ],
    ),
    "gao2017 Figure 1 in lambda": (
        GAO_1,
        {"lambda": (0.1, 0.6)},
        [
            at("BP", 0.3, (10, 0), direction="backward"),
            at("LP", 0.289129828829, (9.17637512114, 0.531009601159)),
        ],
    ),
    "gao2017 one Hopf point": (
        GAO_A,
        R,
        [
            at("BP", 0.4, (10, 0), direction="backward"),
            hopf(0.414000872395, (6.65741488786, 0.531754598554), 0.151176285802, -0.0094459580495),
            at("LP", 0.45035337785, (8.3345112595, 0.214466054627)),
        ],
    ),
    "gao2017 two Hopf points": (
        GAO_A.with_parameters(nu=0.03),
        R,
        [
            at("BP", 0.4, (10, 0), direction="backward"),
            hopf(0.29240903118, (5.30795753733, 0.738283977941), 0.183133367142, 0.00392859018284),
            hopf(0.408089396293, (8.86820199606, 0.108168256931), 0.0262343418225, -3.84444971245),
            at("LP", 0.408646621275, (9.10457964667, 0.0834031200065)),
        ],
    ),
    "gao2017 two BT points": (
        GAO_A,
        R | {"nu": (0.02, 0.12)},
        [
            at("BT", (0.418078713696, 0.0399658547236), (8.8048123315, 0.122941849941), ab_sign=-1),
            at(
                "BT", (0.465855671066, 0.0846682396752), (8.21899678659, 0.249632102765), ab_sign=-1
            ),
            at(
                "GH",
                (0.35601665266, 0.0499059181217),
                (5.95988829967, 0.641639588042),
                omega=0.173938959664,
            ),
        ],
    ),
    "gao2017 an exact BT point": (
        gao(1, 0.1, 1.25, 0.1, 0.1, 1.2, 1.25),
        {"r": (0.09, 0.11), "nu": (0.09, 0.11)},
        [at("BT", (0.1, 0.1), (6.4, 0.8), ab_sign=1)],
    ),
    "hu2011 Example 5.1": (EXAMPLE_5_1, {"A": (1, 4)}, []),
    "hu2011 Example 5.2": (EXAMPLE_5_2, {"A": (1, 4)}, [at("BP", 2.11764705882, (0, 0))]),
    "hu2011 Example 5.2 with q=0": (
        EXAMPLE_5_2.with_parameters(q=0),
        {"A": (1, 4)},
        [at("BP", 2.96470588235, (0, 0))],
    ),
    "hu2011 Example 5.3(i)": (
        EXAMPLE_5_2.with_parameters(p=2, q=3),
        {"A": (3, 5)},
        [at("LP", 4.04187571564, (0.896733847506, 0.768629012148))],
    ),
    "hu2011 Figure 1B": (
        hu2011(2.5, 0.4, 0.03, 0.2, 0.2, 0.1, 0.1, 1),
        {"beta": (0.01, 0.02)},
        [
            at("LP", 0.0188903255613, (2.92187797124, 2.92187797124)),
            at("H", 0.0189039887776, (2.98186275878, 2.98186275878)),
        ],
    ),
    "hu2011 Example 5.3(iii)": (
        SQUARE,
        {"A": (0.05, 0.2)},
        [
            at("LP", 0.0831716297784, (0.889726463184, 3.20301526746)),
            hopf(0.0969800773904, (1.57098927833, 5.65556140197), 0.273256270828, 0.00999369096446),
        ],
    ),
    "hu2011 Example 5.4": (
        CUBE,
        {"A": (0.05, 0.2)},
        [
            at("LP", 0.0815888264017, (1.17172212176, 4.21819963835)),
            hopf(0.0966505619637, (1.84999274764, 6.6599738915), 0.450924906591, -0.128968127621),
        ],
    ),
    "hu2011 BT and GH with p=2": (
        SQUARE,
        HU_BOX,
        [
            at("BT", (0.0634936425664, 0.208188729605), (1.16547101425, 1.92296625902), ab_sign=1),
            at(
                "GH",
                (0.103739078761, 0.0807573998975),
                (1.59900343713, 6.34263694217),
                omega=0.281656635373,
                l2=0.0105880354584,
            ),
        ],
    ),
    "hu2011 BT and GH with p=3": (
        CUBE,
        HU_BOX,
        [
            at("BT", (0.0473390481766, 0.34543039902), (1.54338034933, 1.56322286245), ab_sign=1),
            at(
                "GH",
                (0.0742301080349, 0.137053693266),
                (1.80022104983, 4.40709487496),
                omega=0.419070364837,
                l2=0.125413987235,
            ),
        ],
    ),
    "hu2012 Example 2.4": (
        EXAMPLE_2_4,
        I0,
        [at("BC", 0.332115219261, (0.13394239037, 0.332115219261), type="persistence")],
    ),
    "hu2012 Example 2.5": (
        EXAMPLE_2_5,
        I0,
        [at("LP", 0.0196881136808, (0.077299645568, 0.131647582532))],
    ),
    "hu2012 Example 2.6": (
        EXAMPLE_2_6,
        I0,
        [
            at("BC", 0.182798527091, (0.126880589164, 0.182798527091), type="nonsmooth-fold"),
            at("LP", 0.194217367241, (0.106930055074, 0.255749359362)),
        ],
    ),
    "hu2012 Example 4.4": (
        EXAMPLE_4_4,
        {"I0": (0.02, 0.13)},
        [
            hopf(0.100764196878, (0.279681221654, 0.114348416228), 0.0094115045274, 286.972308397),
            at("BC", 0.101241018942, (0.302677988243, 0.101241018942), type="nonsmooth-fold"),
            at("LP", 0.101241295396, (0.302115062512, 0.101536713633)),
        ],
    ),
    "hu2012 beta=0.22": (
        EXAMPLE_4_4.with_parameters(beta=0.22),
        I0,
        [
            hopf(0.105300234471, (0.263885789768, 0.113112248603), 0.0102653625524, 268.450720576),
            at("BC", 0.105749180816, (0.276079833184, 0.105749180816), type="persistence"),
        ],
    ),
    "hu2012 in beta": (
        EXAMPLE_4_4,
        {"beta": (0.03, 0.2)},
        [
            at("BP", 0.0622222222222, (0.9, 0), direction="forward"),
            at("LP", 0.160065150528, (0.337498878105, 0.106579537839)),
            hopf(0.160812312042, (0.319737622611, 0.115927567047), 0.00731732873578, 392.421720994),
            at("BC", 0.162688346883, (0.369, 0.09), type="nonsmooth-fold"),
        ],
    ),
    "hu2012 curves that end on the border": (
        EXAMPLE_4_4,
        {"beta": (0.08, 0.3), "I0": (0.02, 0.13)},
        [
            at(
                "BT", (0.107490899821, 0.0688983208993), (0.410302451069, 0.112686455439), ab_sign=1
            ),
            at("BC", (0.200803399072, 0.101438793072), (0.301511120874, 0.101438793072), "fold"),
            at("BC", (0.249271689323, 0.111081617163), (0.244618458737, 0.111081617163), "hopf"),
        ],
    ),
    "wang_ruan2004 Figure 2": (
        WANG,
        {"r": (0.5, 7)},
        [
            hopf(5.20231291179, (3.43140590684, 2.23140590684), 1.49043815935, 0.0746096718579),
            at("LP", 6.23383369607, (9.38083151965, 0.752802865422)),
        ],
    ),
    "wang_ruan2004 a neutral saddle": (
        WANG.with_parameters(A=0.125),
        {"r": (1e-5, 1e-3)},
        [at("LP", 0.000479212008829, (1.17260393996, 0.00660035817781))],
    ),
    "wang_ruan2004 Figures 4 and 5": (
        wang(4, 0.3, 0.3, 0.8, 0.8),
        {"r": (0.5, 1)},
        [
            hopf(0.846429686339, (5.91921689071, 1.25255022404), 0.458924889029, 0.204721765997),
            at("LP", 0.904764607319, (6.9920589878, 0.906925178491)),
        ],
    ),
    "wang_ruan2004 without removal": (
        WANG.with_parameters(r=0),
        {"A": (0.05, 1)},
        [at("BP", 0.11, (1.1, 0))],
    ),
    "wang_ruan2004 BT": (WANG, WANG_BOX, [at("BT", (0.0011, 0.1331), (1.21, 0.01), ab_sign=1)]),
    "wang_ruan2004 Figure 1": (
        wang(4, 0.3, 0.3, 0.8, 0.8),
        {"lambda": (0.1, 0.5), "r": (0.05, 2)},
        [at("BT", (0.1559765625, 0.297520661157), (9.69696969697, 0.721262208866), ab_sign=1)],
    ),
    "wang_ruan2004 the paper's BT example": (
        wang(2.2, 0.1, 0.2, 4, 0.002),
        {"A": (2.1, 3), "r": (1e-4, 0.05)},
        [at("BT", (2.15378125, 0.00128125), (21.0125, 0.0125), ab_sign=1)],
    ),
}

# The model, the ranges, the marks, and every marked point.
MARKS = {
    "hu2011 Example 5.2": (
        EXAMPLE_5_2,
        {"A": (1, 4)},
        {"A": 3},
        [
            at("UZ", 3, (0, 0), stable=False),
            at("UZ", 3, (0.415411609253, 0.356067093646), stable=True),
        ],
    ),
    "hu2011 the Hopf curve ends at BT": (
        CUBE,
        HU_BOX,
        {"v": 0.4},
        [at("UZ", (0.0452345082423, 0.4), on="fold")],
    ),
    "wang_ruan2004 fold and Hopf curves": (
        WANG,
        WANG_BOX,
        {"A": [0.14, 0.2, 1]},
        [
            at("UZ", (r, A), on=on)
            for A, *rates in [
                (0.14, 0.001751918261, 0.00180652708018),
                (0.2, 0.00935318727453, 0.0133520605162),
                (1, 0.290474534738, 0.446675041929),
            ]
            for r, on in zip(rates, ("hopf", "fold"), strict=True)
        ],
    ),
    "wang_ruan2004 BT curve": (
        WANG,
        WANG_BOX | {"gamma": (0.5, 4)},
        {"gamma": 2},
        [at("UZ", (0.000525, 0.231525, 2), on="bt")],
    ),
}


def typed(case, kind):
    """The first point of that kind in a case: the parameters that vary, and its data."""
    _, vary, points = DIAGRAMS[case]
    _, _, parameters, _, data = next(point for point in points if point[0] == kind)
    return dict(zip(vary, parameters, strict=True)) | data


# A and l1 along the Hopf curve of CUBE, by v.
HOPF_CURVE = {
    0.12: (0.0804729197439, -0.0526947402994),
    0.13: (0.0766265196567, -0.022808737703),
    0.14: (0.0732964243952, 0.0100016147444),
}
