open Harness

type tree = Tip | Bin of tree * int * tree

let rec member t x =
  match t with
  | Tip -> false
  | Bin (l, k, r) -> if x < k then member l x else if x > k then member r x else true

let rec insert t x =
  match t with
  | Tip -> Bin (Tip, x, Tip)
  | Bin (l, k, r) -> if x < k then Bin (insert l x, k, r) else Bin (l, k, insert r x)

let rec least t default = match t with Tip -> default | Bin (l, k, _) -> least l k

let rec remove t x =
  match t with
  | Tip -> Tip
  | Bin (l, k, r) -> (
    if x < k then Bin (remove l x, k, r)
    else if x > k then Bin (l, k, remove r x)
    else
      match r with
      | Tip -> l
      | _ ->
        let m = least r k in
        Bin (l, m, remove r m))

let rec toggle t n steps seed =
  if steps = 0 then t
  else
    let x = seed mod n in
    toggle (if member t x then remove t x else insert t x) n (steps - 1) (next seed)

let rec checksum t sum =
  match t with Tip -> sum | Bin (l, k, r) -> checksum r (checksum l (mix sum k))

let () = time (fun n -> checksum (toggle Tip n (20 * n) 42) 0)
