open Harness

let rec deal l a b = match l with [] -> (a, b) | h :: t -> deal t b (h :: a)

let rec merge (a : int list) b =
  match (a, b) with
  | [], _ -> b
  | _, [] -> a
  | x :: s, y :: t -> if x <= y then x :: merge s b else y :: merge a t

let rec sort = function
  | ([] | [ _ ]) as l -> l
  | l ->
    let a, b = deal l [] [] in
    merge (sort a) (sort b)

let () = time (fun n -> checksum (sort (randoms n 42)))
