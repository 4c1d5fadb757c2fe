Bush { ; a Fractint L-system
  Angle 16
  Axiom ++++F
  F=FF-[-F+F+F]+[+F-F-F]
}
