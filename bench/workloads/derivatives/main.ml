open Harness

type term = Num of int | X | Add of term * term | Mul of term * term

let rec generate depth seed =
  if depth = 0 then if seed mod 3 = 0 then Num (seed mod 5) else X
  else
    let a = generate (depth - 1) (next seed) and b = generate (depth - 1) (next (seed + depth)) in
    if seed mod 4 = 0 then Mul (a, b) else Add (a, b)

let rec derive = function
  | Num _ -> Num 0
  | X -> Num 1
  | Add (a, b) -> Add (derive a, derive b)
  | Mul (a, b) -> Add (Mul (derive a, b), Mul (a, derive b))

let plus a b =
  match (a, b) with
  | Num i, Num j -> Num ((i + j) mod 10007)
  | Num 0, _ -> b
  | _, Num 0 -> a
  | _ -> Add (a, b)

let times a b =
  match (a, b) with
  | Num i, Num j -> Num (i * j mod 10007)
  | Num 0, _ | _, Num 0 -> Num 0
  | _ -> Mul (a, b)

let rec simplify = function
  | Add (a, b) -> plus (simplify a) (simplify b)
  | Mul (a, b) -> times (simplify a) (simplify b)
  | t -> t

let rec at t value =
  match t with
  | Num i -> i
  | X -> value
  | Add (a, b) -> (at a value + at b value) mod 10007
  | Mul (a, b) -> at a value * at b value mod 10007

let rec orders order t sum =
  if order = 0 then mix sum (at t 3)
  else orders (order - 1) (simplify (derive t)) (mix sum (at t order))

let rec repeat n sum = if n = 0 then sum else repeat (n - 1) (orders 3 (generate 7 (next n)) sum)
let () = time (fun n -> repeat n 0)
