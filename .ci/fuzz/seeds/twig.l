a { ; a twig
 Angle 8
 Axiom X
 X=F[@IQ2+X]!C3\30D|X<2
 F=FG
}
