open Harness

let rec insert (x : int) = function
  | [] -> [ x ]
  | h :: t as l -> if x <= h then x :: l else h :: insert x t

let sort l = List.fold_left (fun sorted x -> insert x sorted) [] l
let () = time (fun n -> checksum (sort (randoms n 42)))
