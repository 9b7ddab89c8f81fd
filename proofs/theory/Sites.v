(** Neighbours on a ring of [N] sites. With one or two sites they coincide. *)

From Spinref Require Export Sums Model.

Lemma left_of_lt N i : i < N -> left_of N i < N.
Proof. destruct i; simpl; lia. Qed.

Lemma right_of_lt N i : i < N -> right_of N i < N.
Proof. unfold right_of. destruct (Nat.eqb_spec (S i) N); lia. Qed.

Lemma left_of_right_of N i : left_of N (right_of N i) = i.
Proof. unfold right_of. destruct (Nat.eqb_spec (S i) N); simpl; lia. Qed.

Lemma right_of_left_of N i : i < N -> right_of N (left_of N i) = i.
Proof.
  unfold right_of. destruct (Nat.eqb_spec (S (left_of N i)) N), i; simpl in *; lia.
Qed.

Section Rotation.
  Context {R : numbers} {laws : is_ring R}.
  Add Ring R_ring : (@ring_laws R laws).

  Lemma product_rotate N (f : nat -> R) : \prod_(i <- below N) f (right_of N i) = product (below N) f.
  Proof.
    destruct N as [|N]; [easy|]. rewrite product_last, product_first. unfold right_of.
    rewrite Nat.eqb_refl, (product_ext _ _ (fun i => f (S i))); [ring|].
    intros i Hi%in_below. destruct (Nat.eqb_spec (S i) (S N)); [lia|easy].
  Qed.
End Rotation.
