(** The tactic that proves the program's claims. Nothing here needs to be trusted: a claim is about
    Model.v alone, and Coq's kernel checks that the quick evaluators agree with it. *)

From Spinref Require Export Model.
From Spinref Require Import Master Cone.

Definition refuted (valid : observable -> bool) (solve : observable -> Q) : list claim -> list claim :=
  filter (fun c => negb (valid (subject c) && Qeq_bool (solve (subject c)) (fraction c))).

Lemma none_refuted (P : claim -> Prop) valid solve claims :
  (forall c, valid (subject c) = true -> reduce (solve (subject c)) = Q2Qc (fraction c) -> P c) ->
  refuted valid solve claims = [] -> Forall P claims.
Proof.
  intros HP. induction claims as [|c claims IH]; [constructor|]. simpl.
  destruct (_ && _) eqn:H; [|easy]. apply andb_prop in H as [Hvalid Hequal].
  constructor; [|auto]. now apply HP, Q2Qc_eq_iff, Qeq_bool_eq.
Qed.

Definition times (claims : list claim) := list_max (map (fun c => last_time (subject c)) claims).
Definition kicks (claims : list claim) :=
  list_max (map (fun c => match subject c with TG _ _ _ s => S s | _ => O end) claims).

Theorem check_sample x N state J theta claims :
  refuted (well_formed N) (quick_sample x N state (times claims) (kicks claims) J theta) claims = [] ->
  Forall (holds_in (sample x N state J theta)) claims.
Proof. apply none_refuted. intros c Hc. now rewrite quick_sample_correct. Qed.

Theorem check_ring x N state disorder claims :
  refuted (well_formed N)
    (quick_average x N state (times claims) (kicks claims) (fun J => J) disorder) claims = [] ->
  Forall (holds_in (ring_average x N state disorder)) claims.
Proof. apply none_refuted. intros c Hc. now rewrite quick_average_correct. Qed.

Theorem check_open x N state disorder claims :
  refuted (well_formed N)
    (quick_average x N state (times claims) (kicks claims) (fun J => 0 :: tl J) disorder) claims = [] ->
  Forall (holds_in (open_average x N state disorder)) claims.
Proof. apply none_refuted. intros c Hc. now rewrite quick_average_correct. Qed.

Definition is_distributionb (disorder : list (bond_class integers rationals)) : bool :=
  Qc_eq_bool (sum disorder bond_weight) 1
  && forallb (fun a => Qc_eq_bool (sum (given_bond a) snd) 1) disorder.

Lemma is_distributionb_correct disorder : is_distributionb disorder = true -> is_distribution disorder.
Proof.
  intros [Hbonds Hfields]%andb_prop. rewrite forallb_forall in Hfields.
  split; auto using Qc_eq_bool_correct.
Qed.

Theorem check_infinite_chain (x m0 : Qc) disorder claims :
  refuted (fun o => Qle_bool 0 x && is_distributionb disorder && well_formed (S (last_site o)) o)
    (quick_chain disorder x m0 (S (times claims))) claims = [] ->
  Forall (holds_in_infinite_chain x m0 disorder) claims.
Proof.
  apply none_refuted. intros [o v] [[Hx Hdisorder]%andb_prop Ho%well_formed_spec]%andb_prop Hv.
  cbn [subject fraction] in *. exists (2 * last_time o + last_site o + 4)%nat. intros N HN.
  unfold holds_in. cbn [subject fraction]. rewrite <- Hv. symmetry. apply quick_chain_correct.
  - now apply Qle_bool_iff.
  - now apply is_distributionb_correct.
  - apply well_formed_spec. destruct o; simpl in *; lia.
  - lia.
Qed.

(** The kernel computes once. Only if it objects is the work done again, to name the claims. *)
Ltac by_computation :=
  lazymatch goal with
  | |- Forall (holds_in (sample _ _ _ _ _)) _ => apply check_sample
  | |- Forall (holds_in (ring_average _ _ _ _)) _ => apply check_ring
  | |- Forall (holds_in (open_average _ _ _ _)) _ => apply check_open
  | |- Forall (holds_in_infinite_chain _ _ _) _ => apply check_infinite_chain
  end;
  first [ abstract (vm_cast_no_check (@eq_refl (list claim) []))
        | vm_compute; lazymatch goal with |- ?claims = _ => fail 1 "these claims are rejected:" claims end ].
