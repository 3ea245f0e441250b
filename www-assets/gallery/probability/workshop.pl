person(X) :- between(1,10000,X).
0.01::attends(X) :- person(X).
0.01::to_series(X) :- person(X).
series :- attends(X), to_series(X).
query(series).
