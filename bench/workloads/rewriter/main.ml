open Harness

type expr = Num of int | Var of int | Neg of expr | Add of expr * expr | Mul of expr * expr

let rec generate depth seed =
  let choice = seed mod 8 in
  if depth = 0 then if choice < 4 then Num choice else Var choice
  else if choice = 0 then Neg (generate (depth - 1) (next seed))
  else
    let a = generate (depth - 1) (next seed) and b = generate (depth - 1) (next (seed + depth)) in
    if choice < 5 then Add (a, b) else Mul (a, b)

let rec rewrite = function
  | Neg (Num i) -> Num ((10007 - i) mod 10007)
  | Neg (Neg a) -> a
  | Neg (Add (a, b)) -> rewrite (Add (rewrite (Neg a), rewrite (Neg b)))
  | Add (Num i, Num j) -> Num ((i + j) mod 10007)
  | Add (Num 0, b) -> b
  | Add (Num i, Add (Num j, b)) -> rewrite (Add (Num ((i + j) mod 10007), b))
  | Add (a, (Num _ as j)) -> rewrite (Add (j, a))
  | Add (Add (a, b), r) -> rewrite (Add (a, rewrite (Add (b, r))))
  | Mul (Num i, Num j) -> Num (i * j mod 10007)
  | Mul (Num 1, b) -> b
  | Mul ((Num _ as i), Add (a, b)) -> rewrite (Add (rewrite (Mul (i, a)), rewrite (Mul (i, b))))
  | Mul (a, (Num _ as j)) -> rewrite (Mul (j, a))
  | e -> e

let rec simplify = function
  | Neg a -> rewrite (Neg (simplify a))
  | Add (a, b) -> rewrite (Add (simplify a, simplify b))
  | Mul (a, b) -> rewrite (Mul (simplify a, simplify b))
  | e -> e

let rec digest e sum =
  match e with
  | Num i -> mix sum i
  | Var i -> mix sum (i + 10007)
  | Neg a -> digest a (sum + 1)
  | Add (a, b) -> digest b (digest a (sum + 2))
  | Mul (a, b) -> digest b (digest a (sum + 3))

let rec repeat n sum =
  if n = 0 then sum else repeat (n - 1) (digest (simplify (generate 12 (next n))) sum)

let () = time (fun n -> repeat n 0)
