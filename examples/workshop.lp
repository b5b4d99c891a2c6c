\ What should a workshop make this week?
Maximize
 profit: 12.5 chairs + 30 tables - 10 saw
Subject To
 wood:   2 chairs + 5.25 tables <= 40
 hours:  3 chairs + 4 tables <= 36
 order:  chairs >= 4
 rental: tables - 10 saw <= 0
Generals
 chairs tables
Binaries
 saw
End
